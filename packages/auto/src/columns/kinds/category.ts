import { counted } from '@autopipe/core/internal';
import type { Feature } from '../feature.js';
import type { ColumnKind, Evidence, Parts } from '../kind.js';
import { holdsAddresses, sampleTexts, textKeys } from '../texts.js';

/** With fewer distinct values than this, each has enough rows to speak for itself, and its words add nothing. */
export const MANY_TEXTS = 30;
/** With fewer rows to a value, nearly every new row would bring an unseen one. */
const MIN_ROWS_PER_LEVEL = 1.1;

export const rowsPerValue = ({ profile }: Evidence): number => profile.compRatio / profile.uniqueRatio;

/** The levels of a text whose whole values repeat enough to be a category, and otherwise 0. */
export function repeatingLevels(evidence: Evidence): number {
  const { column, profile, target } = evidence;
  const distinct = profile.nbDistinctValues;
  if (profile.identifier || (distinct > MANY_TEXTS && rowsPerValue(evidence) < MIN_ROWS_PER_LEVEL)) return 0;
  // A model holds its levels in clear, so people's addresses must earn their place.
  return holdsAddresses(sampleTexts(column)) && !target.followsLevels(textKeys(column, String)) ? 0 : distinct;
}

export const asCategory = ({ name, levels }: Feature): NonNullable<Parts['categories']> =>
  levels > 0 ? [{ column: name, levels }] : [];

/** Continues a line of the report, for a column that is a category besides. */
export const alsoCategory = ({ levels }: Feature): string =>
  levels > 0 ? `, and as a category of ${counted(levels, 'level')}` : '';

/** Text whose values repeat, and mean nothing but themselves. */
export const category: ColumnKind = {
  name: 'category',
  detect: (evidence) =>
    evidence.column.type === 'string' && (evidence.isKept || repeatingLevels(evidence) > 0)
      ? { role: 'category', levels: evidence.profile.nbDistinctValues }
      : undefined,
  prepare: (feature) => ({ categories: asCategory(feature) }),
  describe: ({ levels }) =>
    `Used as a category of ${counted(levels, 'level')}${levels > MANY_TEXTS ? ', with the rare ones pulled towards the average' : ''}.`,
};
