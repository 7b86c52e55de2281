// Lines the classes in labelled data up with those that a model knows.
import { isValid, type Column, type Notice, type StringColumn } from '@autopipe/core';
import { counted, quote, stringColumn, textAt } from '@autopipe/core/internal';

const SHOWN = 5;

/** Signs and underscores stay, since `A-` and `A` are two classes. */
const folded = (text: string): string => text.normalize('NFC').trim().toLowerCase();

/** Takes a value for the only class from which it differs just in case or padding, such as `Yes` for `yes`. */
export function respellClasses(
  column: StringColumn,
  name: string,
  classes: readonly string[],
  onNotice?: (notice: Notice) => void,
): StringColumn {
  const exact = new Set(classes);
  const byFolded = new Map<string, string | undefined>();
  for (const text of classes) byFolded.set(folded(text), byFolded.has(folded(text)) ? undefined : text);
  const texts = column.dictionary.map((text) => (exact.has(text) ? text : (byFolded.get(folded(text)) ?? text)));
  let count = 0;
  let example = 0;
  for (let row = 0; row < column.length; row++) {
    const code = column.values[row];
    if (isValid(column.validity, row) && texts[code] !== column.dictionary[code] && count++ === 0) example = code;
  }
  if (count === 0) return column;
  const taken = `${quote(column.dictionary[example])}, which is taken as ${quote(texts[example])}`;
  const message = `${quote(name)} has ${counted(count, 'value')} not written as in training, such as ${taken}.`;
  onNotice?.({ code: 'respelled', column: name, count, message });
  const { values, dictionary } = stringColumn(texts);
  return { ...column, dictionary, values: column.values.map((code) => values[code]) };
}

const listed = (texts: readonly string[]): string =>
  texts.slice(0, SHOWN).map(quote).join(', ') + (texts.length > SHOWN ? ', …' : '');

/** The values in `rows` beside the model's classes, which shows at once where they are only spelt differently. */
export function contrastClasses(column: Column, rows: readonly number[], classes: readonly string[]): string {
  const found = new Set(rows.map((row) => textAt(column, row) ?? ''));
  return `${listed([...found])}; it knows ${listed(classes)}`;
}
