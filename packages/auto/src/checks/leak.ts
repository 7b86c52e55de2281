// Looks for columns that give the target away.
import type { Phrase } from '@autopipe/core';
import { counted, figure, namesInWords, percent, phrase, quote } from '@autopipe/core/internal';
import { orderBy } from '../columns/levels.js';
import { dropAdvice } from './advice.js';
import type { Check, DataEvidence, Finding } from './check.js';
import { classOutcomes, fixesTarget } from './dependence.js';
import { fillerEvidence } from './fillers.js';
import type { SurveyedColumn } from './survey.js';
import { sumOfColumns } from './weighted-sum.js';

/** With fewer rows, any column can match the target by chance. */
const FEWEST_ROWS = 10;
/** A target cut into bands: how many there can be, the rows that each needs, and the share of rows that may stray. */
const BANDS = { most: 50, fewestRowsEach: 20, strayShare: 0.01 };

/** Whether a column with few values is the target cut into bands. `order` sorts the rows by the target. */
function isBandOfTarget(keys: Float64Array, order: Int32Array): boolean {
  const count = new Set(keys).size;
  if (count > BANDS.most) return false;
  const changesByChance = classOutcomes(keys).chance * order.length;
  if (changesByChance < BANDS.fewestRowsEach * count) return false;
  let changes = 0;
  for (let at = 1; at < order.length; at++) if (!Object.is(keys[order[at]], keys[order[at - 1]])) changes++;
  return changes - count <= BANDS.strayShare * changesByChance;
}

/** A number that follows a date or a running index closely has a trend, about which other alerts advise. */
const isTimeAxis = (name: string, { columns, alerts }: DataEvidence): boolean =>
  columns.some(({ column, role }) => column === name && role === 'date') ||
  alerts.some(({ column, code }) => column === name && code === 'ordered-rows');

function evidenceAgainst(column: SurveyedColumn, evidence: DataEvidence, order: Int32Array): string | undefined {
  const { label } = evidence.survey;
  const target = quote(evidence.settings.target);
  const areClasses = evidence.target.classes.length > 0;
  const checked = `in ${counted(label.length, 'row')} checked`;
  if (!areClasses && column.keys.every((key, row) => key === label[row]))
    return `is a copy of the target ${target} ${checked}`;
  // An entity's rows share a target because they are one thing's rows, and leaving its column out would not help.
  if (evidence.entities.some(({ name, isCertain }) => name === column.name && isCertain)) return undefined;
  const filler = fillerEvidence(column, evidence);
  if (filler) return filler;
  if (!areClasses && isTimeAxis(column.name, evidence)) return undefined;
  if (fixesTarget(column.dependence, areClasses)) {
    return `nearly determines the target ${target}: alone, it explains ${percent(column.dependence)} of its variation ${checked}`;
  }
  if (areClasses || !isBandOfTarget(column.keys, order)) return undefined;
  return `is a function of the target ${target}: each of its values goes with its own range of the target ${checked}`;
}

const advice = (names: readonly string[]): Phrase =>
  phrase`If ${names.length > 1 ? 'they are' : 'it is'} not known when you predict, the score is false: train again with ${dropAdvice(names)}.`;

function sumLeak(columns: readonly SurveyedColumn[], { survey, settings }: DataEvidence): Finding[] {
  const sum = sumOfColumns(
    columns.map(({ name, keys }) => [name, keys]),
    survey.label,
  );
  if (!sum) return [];
  const { names, r2 } = sum;
  const seen = `a weighted sum of ${names.length > 1 ? 'them' : 'it'} gives ${quote(settings.target)} with an R² of ${figure(r2)}`;
  const text = phrase`The score is implausibly good, and rests on ${namesInWords(names)}: ${seen}. ${advice(names)}`;
  return [{ column: names[0], text, discredits: true }];
}

export const leak: Check<DataEvidence> = {
  code: 'leak',
  run(evidence) {
    const { survey, target } = evidence;
    if (survey.label.length < FEWEST_ROWS) return [];
    const order = orderBy(survey.label);
    const suspects = survey.columns.filter(({ name }) => name !== evidence.settings.time);
    const leaks = suspects.flatMap((column): Finding[] => {
      const seen = evidenceAgainst(column, evidence, order);
      const { name } = column;
      return seen ? [{ column: name, text: phrase`${quote(name)} ${seen}. ${advice([name])}`, discredits: true }] : [];
    });
    if (target.classes.length > 0) return leaks;
    const others = suspects.filter(
      ({ name, ordered }) => ordered && !isTimeAxis(name, evidence) && !leaks.some(({ column }) => column === name),
    );
    return [...leaks, ...sumLeak(others, evidence)];
  },
};
