import type { Frame } from '@autopipe/core';
import { option, phrase, quote, takeColumn } from '@autopipe/core/internal';
import type { ColumnProfile } from '@autopipe/profile';
import { nameWords } from '../columns/name-words.js';
import { sampleRows } from '../columns/sample.js';
import { isValidated, type Check, type DataEvidence } from './check.js';
import { keysOf } from './dependence.js';

const TIME_WORD = /^(?:date|time|timestamp|datetime|epoch|year|period|week|day)$/;
const ROWS_READ = 2000;
/** Rows count as sorted with this many steps from one value to another, of which at most this share go the wrong way. */
const SORTED = { fewestSteps: 5, wrongShare: 0.02 };
/** The share of the target's variation that a date must explain for a random split to flatter the model. */
const MOVES_WITH = 0.3;

function isSortedBy(frame: Frame, name: string): boolean {
  const keys = keysOf(takeColumn(frame.column(name), sampleRows(frame.numRows, ROWS_READ, 0))) ?? [];
  let rises = 0;
  let falls = 0;
  for (let row = 1; row < keys.length; row++) {
    if (keys[row] > keys[row - 1]) rises++;
    else if (keys[row] < keys[row - 1]) falls++;
  }
  const steps = rises + falls;
  return steps >= SORTED.fewestSteps && Math.min(rises, falls) <= SORTED.wrongShare * steps;
}

function signOfOrder({ name, colType }: ColumnProfile, { training, survey }: DataEvidence): string | undefined {
  const isDate = colType === 'temporal';
  const isNamedAsTime = colType === 'numeric' && nameWords(name).some((word) => TIME_WORD.test(word));
  if ((isDate || isNamedAsTime) && isSortedBy(training.frame, name)) return `The rows are in order of ${quote(name)}`;
  const movesTarget = survey.columns.some((column) => column.name === name && column.dependence > MOVES_WITH);
  return isDate && movesTarget ? `The target moves with ${quote(name)}` : undefined;
}

/** A random split lets a model see the future of the rows that it is tested on. */
export const order: Check<DataEvidence> = {
  code: 'looks-ordered',
  run(evidence) {
    const { settings, profile } = evidence;
    if (settings.time !== undefined || !isValidated(evidence)) return [];
    if (evidence.alerts.some(({ code }) => code === 'ordered-rows')) return [];
    for (const column of profile.columns.filter(({ name }) => name !== settings.target)) {
      const sign = signOfOrder(column, evidence);
      if (sign === undefined) continue;
      const text = phrase`${sign}, but they were split at random. If the model is to predict later rows, its score is likely too good: use ${option('time', column.name)}.`;
      return [{ column: column.name, text }];
    }
    return [];
  },
};
