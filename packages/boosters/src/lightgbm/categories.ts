// LightGBM saves the categories of a DataFrame's `category` columns in order, but not which columns those were.
// They are usually its categorical features. An ordered category is split as a number, though, and
// `categorical_feature` may add plain integer columns or leave a `category` column out.
import { phrase, quote } from '@autopipe/core/internal';
import * as z from 'zod';
import {
  damaged,
  GIVE_CATEGORIES,
  givenCategories,
  unsupported,
  type BoosterOptions,
  type Category,
} from '../booster.js';

const listsSchema = z.array(z.array(z.union([z.string(), z.number(), z.boolean()]))).nullable();

type Lists = readonly (readonly Category[])[];

function savedLists(notes: string): Lists {
  const line = /^pandas_categorical:([^\n]*)/m.exec(notes);
  if (!line) return [];
  try {
    return listsSchema.parse(JSON.parse(line[1]), { jitless: true }) ?? [];
  } catch {
    throw damaged('LightGBM', 'its list of categories cannot be read');
  }
}

/** How likely a column is to have held a list's codes. A declared category outweighs all else. */
const IMPOSSIBLE = -Infinity;
const POSSIBLE = 0;
const SAME_RANGE = 1;
const DECLARED = 2 ** 20;

/** `info` is `none` for a constant, `[min:max]` for a number, and `-1:0:2:1` for a category. */
function likelihood(info: string, levels: number): number {
  if (info === 'none') return POSSIBLE;
  const values = info.replace(/[[\]]/g, '').split(':').map(Number);
  if (!info.startsWith('[')) return values.every((code) => code < levels) ? DECLARED : IMPOSSIBLE;
  const [min, max] = values;
  if (!values.every(Number.isInteger) || min < 0 || max >= levels) return IMPOSSIBLE;
  return min === 0 && max === levels - 1 ? SAME_RANGE : POSSIBLE;
}

interface Match {
  readonly score: number;
  readonly columns: readonly number[];
  /** Whether another choice of columns is as likely, and would be scored differently. */
  readonly isTied: boolean;
}

/** The likeliest columns for the lists, in their order: an alignment by dynamic programming. */
function bestMatch(lists: Lists, infos: readonly string[]): Match {
  const effect = ({ columns }: Match): string => columns.map((at) => (infos[at] === 'none' ? '' : at)).join();
  const best = lists.map((): Match => ({ score: IMPOSSIBLE, columns: [], isTied: false }));
  best.unshift({ score: 0, columns: [], isTied: false });
  infos.forEach((info, column) => {
    for (let count = lists.length; count > 0; count--) {
      const before = best[count - 1];
      const score = before.score + likelihood(info, lists[count - 1].length);
      const rival = best[count];
      if (score === IMPOSSIBLE || score < rival.score) continue;
      const match = { score, columns: [...before.columns, column], isTied: before.isTied };
      const isTied = rival.isTied || match.isTied || effect(rival) !== effect(match);
      best[count] = score > rival.score ? match : { ...rival, isTied };
    }
  });
  return best[lists.length];
}

function inferredColumns(
  lists: Lists,
  names: readonly string[],
  infos: readonly string[],
  options: BoosterOptions,
): readonly number[] {
  const { score, columns, isTied } = bestMatch(lists, infos);
  if (score === IMPOSSIBLE || isTied) {
    throw unsupported('LightGBM', phrase`does not say which columns its categories belong to. ${GIVE_CATEGORIES}`);
  }
  columns.forEach((at, list) => {
    if (!infos[at].startsWith('[')) return;
    const levels = lists[list].slice(0, 3).map((level) => quote(String(level)));
    const message = `${quote(names[at])} is taken for the ordered category that begins ${levels.join(', ')}. The file does not name its column.`;
    options.onNotice?.({ code: 'guessed-category', column: names[at], message });
  });
  return columns;
}

/** Each `category` column's categories by code, by the column's place. */
export function pandasCategories(
  notes: string,
  names: readonly string[],
  infos: readonly string[],
  options: BoosterOptions,
): Map<number, readonly Category[]> {
  const lists = savedLists(notes);
  const given = givenCategories(names, options);
  if (given.size >= lists.length) return given;
  const columns = inferredColumns(lists, names, infos, options);
  // No tree reads a constant column, and which of several it is cannot be known, so it is read as any text.
  const saved = columns.map((at, list) => [at, infos[at] === 'none' ? lists[list].map(String) : lists[list]] as const);
  return new Map([...saved, ...given]);
}
