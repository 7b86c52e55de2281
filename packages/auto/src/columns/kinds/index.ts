import type { Feature } from '../feature.js';
import type { ColumnKind } from '../kind.js';
import { amount } from './amount.js';
import { category } from './category.js';
import { code } from './code.js';
import { date } from './date.js';
import { epoch } from './epoch.js';
import { list } from './list.js';
import { mixedAmount } from './mixed-amount.js';
import { number } from './number.js';
import { pair } from './pair.js';
import { text } from './text.js';
import { time } from './time.js';
import { vector } from './vector.js';
import { yearAndMonth } from './year-and-month.js';

/** A column is of the first kind that detects it. */
export const columnKinds: readonly ColumnKind[] = [
  vector,
  date,
  yearAndMonth,
  epoch,
  number,
  time,
  pair,
  amount,
  mixedAmount,
  list,
  text,
  code,
  category,
];

export function kindOf({ kind }: Feature): ColumnKind {
  const found = columnKinds.find(({ name }) => name === kind);
  if (!found) throw new Error(`There is no column kind ${kind}.`);
  return found;
}
