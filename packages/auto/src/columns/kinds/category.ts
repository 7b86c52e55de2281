import { counted } from '@autopipe/core/internal';
import type { Feature } from '../feature.js';
import type { ColumnKind, Evidence, Parts } from '../kind.js';

/** With fewer distinct values than this, each has enough rows to speak for itself, and its words add nothing. */
export const MANY_TEXTS = 30;
/** With fewer rows to a value, nearly every new row would bring an unseen one. */
const MIN_ROWS_PER_LEVEL = 1.1;

export const rowsPerValue = ({ column, profile }: Evidence): number =>
  (column.length - profile.nullCount) / profile.nbDistinctValues;

/** The levels of a text whose whole values repeat enough to be a category, and otherwise 0. */
export function repeatingLevels(evidence: Evidence): number {
  const distinct = evidence.profile.nbDistinctValues;
  return distinct <= MANY_TEXTS || rowsPerValue(evidence) >= MIN_ROWS_PER_LEVEL ? distinct : 0;
}

export const asCategory = ({ name, levels }: Feature): Parts['categories'] =>
  levels > 0 ? [{ column: name, levels }] : [];

export const category: ColumnKind = {
  name: 'category',
  detect: (evidence) =>
    evidence.column.type === 'string' && (repeatingLevels(evidence) > 0 || evidence.isKept)
      ? { role: 'category', levels: evidence.profile.nbDistinctValues }
      : undefined,
  prepare: (feature) => ({ categories: asCategory(feature) }),
  describe: ({ levels }) =>
    `Used as a category of ${counted(levels, 'level')}${levels > MANY_TEXTS ? ', with the rare ones pulled towards the average' : ''}.`,
};
