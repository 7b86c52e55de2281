import type { Feature } from '../feature.js';
import type { ColumnKind } from '../kind.js';
import { category } from './category.js';
import { date } from './date.js';
import { number } from './number.js';
import { text } from './text.js';
import { vector } from './vector.js';

/** A column is of the first kind that detects it. */
export const columnKinds: readonly ColumnKind[] = [vector, date, number, text, category];

export function kindOf({ kind }: Feature): ColumnKind {
  const found = columnKinds.find(({ name }) => name === kind);
  if (!found) throw new Error(`There is no column kind ${kind}.`);
  return found;
}
