import type { Model, StringColumn } from '@autopipe/sdk';
import { AutopipeError, readTable } from '@autopipe/sdk/internal';
import { isValid } from '@autopipe/sdk/internal/serving';
import { namer, type Rows } from './rows.js';

/** The reader's messages go on to speak of its flags and its ways of coping, which a request does not have. */
function withoutAdvice(error: unknown): never {
  if (!(error instanceof AutopipeError)) throw error;
  const message = error.message.replace(/(,? or pass --|\. Pass --|\. What they lack|, and is called ).*$/, '.');
  throw new AutopipeError(error.code, message, error.details);
}

/**
 * A header, then one row for each line. Every cell is text, which the model reads by its own saved rules. Nothing is
 * taken for a title or a footer, since a client matches predictions to rows by position.
 */
export async function csvRows(bytes: Uint8Array, model: Model): Promise<Rows> {
  const frame = await readTable(bytes, {
    name: 'the body',
    format: 'csv',
    encoding: 'utf-8',
    header: true,
    skipRows: 0,
    skipFooter: 0,
    infer: false,
    cleanUp: false,
    threads: 1,
    onNotice({ code, message }) {
      if (code === 'short-rows' || code === 'renamed') throw new AutopipeError('bad-csv', message);
    },
  }).catch(withoutAdvice);
  // A single line may be a row that was sent with no header, which scoring no rows brings out.
  if (frame.numRows === 0) model.score(frame);
  const columns = frame.names.map((name) => frame.column(name) as StringColumn);
  const name = namer(frame.names);
  const cell = ({ validity, dictionary, values }: StringColumn, row: number): string | null =>
    (isValid(validity, row) && dictionary[values[row]]) || null;
  return { count: frame.numRows, at: (row) => name((at) => cell(columns[at], row)) };
}
