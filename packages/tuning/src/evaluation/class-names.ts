// Shows the classes in labelled data beside those that a model knows.
import type { Column } from '@autopipe/core';
import { quote, textAt } from '@autopipe/core/internal';

const SHOWN = 5;

const listed = (texts: readonly string[]): string =>
  texts.slice(0, SHOWN).map(quote).join(', ') + (texts.length > SHOWN ? ', …' : '');

/** The values in `rows` beside the model's classes, which shows at once where they are only spelt differently. */
export function contrastClasses(column: Column, rows: readonly number[], classes: readonly string[]): string {
  const found = new Set(rows.map((row) => textAt(column, row) ?? ''));
  return `${listed([...found])}; it knows ${listed(classes)}`;
}
