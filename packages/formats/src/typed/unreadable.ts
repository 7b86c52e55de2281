import { AutopipeError, type Notice } from '@autopipe/core';
import { quote } from '@autopipe/core/internal';

/** Thrown from anywhere inside a column's type. It costs that column, and not the table. */
export class UnreadableType extends Error {}

const leftOutNotice = (column: string, type: string): Notice => ({
  code: 'unreadable-column',
  column,
  message: `${quote(column)} is left out, because Autopipe does not read the type ${type}.`,
});

/** What `read` makes of each column whose type can be read. A table that has no such column is refused. */
export function readableColumns<Field extends { readonly name: string }, Read>(
  fields: readonly Field[],
  read: (field: Field, at: number) => Read,
  file: string,
  onNotice?: (notice: Notice) => void,
): Read[] {
  const notices: Notice[] = [];
  const columns = fields.flatMap((field, at) => {
    try {
      return [read(field, at)];
    } catch (error) {
      if (!(error instanceof UnreadableType)) throw error;
      notices.push(leftOutNotice(field.name, error.message));
      return [];
    }
  });
  if (columns.length === 0 && notices.length > 0) {
    throw new AutopipeError('unsupported', `${file} has no column of a supported type. ${notices[0].message}`, {
      file,
    });
  }
  for (const notice of notices) onNotice?.(notice);
  return columns;
}
