// Gives each column a role for `train`, from the training rows and without looking at the target.
import { isValid, type Column, type Frame, type StringColumn } from '@autopipe/core';
import { counted, quote } from '@autopipe/core/internal';
import type { ColumnProfile, Profile } from '@autopipe/profile';
import type { ColumnTreatment, DroppedColumn } from '../report/types.js';
import { percent } from '../report/wording.js';
import { sampleRows } from '../search/arena.js';
import type { Feature } from '../search/recipe.js';
import { wordsOf } from '../stages/word-features.js';
import { nameWords } from './name-words.js';
import { selectColumns } from './select.js';

/** With fewer distinct values than this, each has enough rows to speak for itself, and its words add nothing. */
const MANY_TEXTS = 30;
const TEXTS_READ = 2000;
/** A number whose name ends in one of these names something, so its order may mean nothing. */
const CODE_WORD = /^(?:id|code|zip|zipcode|postcode)$/;

/** Whether the column's values are built from words that several of them share. */
function sharesWords({ values, validity, dictionary, length }: StringColumn, isSparse: boolean): boolean {
  const rows = sampleRows(length, TEXTS_READ, 0).filter((row) => isValid(validity, row));
  const texts = [...new Set(Array.from(rows, (row) => dictionary[values[row]]))];
  if (!isSparse && texts.filter((text) => /\S\s+\S/.test(text)).length < 0.3 * texts.length) return false;
  const counts = new Map<string, number>();
  for (const text of texts) for (const word of wordsOf(text)) counts.set(word, (counts.get(word) ?? 0) + 1);
  return [...counts.values()].filter((count) => count >= 4 && count < texts.length).length >= 2;
}

function featureOf(one: ColumnProfile, column: Column, isKept: boolean): Feature | undefined {
  const { name, nbDistinctValues: distinct } = one;
  const perValue = (column.length - one.nullCount) / distinct;
  if (column.type === 'vector') return { name, role: 'vector' };
  if (one.colType === 'temporal') return { name, role: 'date', hasTime: column.type === 'timestamp' };
  if (column.type !== 'string') {
    const isCode = one.wholeNumbers && distinct > 5 && perValue >= 2 && CODE_WORD.test(nameWords(name).at(-1) ?? '');
    return { name, role: 'number', levels: isCode ? distinct : 0 };
  }
  const levels = distinct <= MANY_TEXTS || perValue >= 1.1 ? distinct : 0;
  if (distinct > MANY_TEXTS && perValue < 100 && sharesWords(column, perValue < 5))
    return { name, role: 'text', levels };
  return levels > 0 || isKept ? { name, role: 'category', levels: distinct } : undefined;
}

/** Neither gaps nor many levels rule a column out, since both can carry signal. */
export function chooseFeatures(
  frame: Frame,
  profile: Profile,
  { target, drop, keep, group }: { target: string; drop: readonly string[]; keep: readonly string[]; group?: string },
): { features: Feature[]; dropped: DroppedColumn[] } {
  const selection = selectColumns(profile, {
    target,
    drop,
    keep,
    minTextCompleteness: 0,
    minNumericCompleteness: 0,
    maxDistinctValues: Infinity,
  });
  const reasons = new Map(selection.dropped.map((reason) => [reason.column, reason]));
  const features: Feature[] = [];
  const dropped: DroppedColumn[] = [];
  for (const one of profile.columns.filter(({ name }) => name !== target)) {
    const { name } = one;
    const leaveOut = (code: string, text: string): void =>
      void dropped.push({ column: name, code, message: `${quote(name)} ${text}` });
    const reason = reasons.get(name);
    const feature = featureOf(one, frame.column(name), keep.includes(name));
    if (reason && !(reason.code === 'unsupported-type' && one.origType === 'vector')) dropped.push(reason);
    else if (name === group && !keep.includes(name))
      leaveOut('group', 'names the groups, and the model is tested on groups that it has not seen.');
    else if (feature) features.push(feature);
    else
      leaveOut(
        'identifier',
        'has a different text in nearly every row, with no words in common, so a model can learn nothing from it.',
      );
  }
  return { features, dropped };
}

function roleInWords(feature: Feature, { origType }: ColumnProfile): string {
  switch (feature.role) {
    case 'vector':
      return 'Used slot by slot.';
    case 'date':
      return `Used as its year, month, day, day of the week${feature.hasTime ? ', hour' : ''} and elapsed time.`;
    case 'number':
      if (feature.levels > 0)
        return `Used as a number, and since its name suggests a code, also as a category of ${counted(feature.levels, 'level')}.`;
      return origType === 'boolean' ? 'Used as 0 or 1.' : 'Used as a number.';
    case 'text':
      return `Used as words${feature.levels > 0 ? `, and as a category of ${counted(feature.levels, 'level')}` : ', since whole values hardly repeat'}.`;
    case 'category':
      return `Used as a category of ${counted(feature.levels, 'level')}${feature.levels > MANY_TEXTS ? ', with the rare ones pulled towards the average' : ''}.`;
  }
}

export function treatmentOf(feature: Feature, one: ColumnProfile): ColumnTreatment {
  const gaps =
    one.nullCount > 0
      ? ` It is missing in ${percent(Math.max(0.001, 1 - one.compRatio))} of the rows, and the model can learn from a gap.`
      : '';
  return { column: one.name, type: one.origType, role: feature.role, message: roleInWords(feature, one) + gaps };
}
