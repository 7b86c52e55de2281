// Routes a `postgres://` address or a SQLite file to the database adapter.
import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { AutopipeError, Frame, type Column, type DataType } from '@autopipe/core';
import { evidenceOf, inferColumns, isPostgresAddress, option, phrase, sourceName } from '@autopipe/core/internal';
import { encodeTable, type Batches, type ReadOptions } from '@autopipe/formats';
import { sqlAdapter } from '../adapters.js';

/** Which rows of a database to read. With neither, the database must have just one table. */
export interface DatabaseOptions {
  /** For a database: a table or view, by its name. In PostgreSQL it may be `schema.table`. */
  readonly table?: string;
  /** For a database: one `SELECT`. It cannot change the database. */
  readonly query?: string;
}

const SQLITE_MAGIC = 'SQLite format 3\0';

/** Only a regular file is looked into, since what is read from a pipe is gone. */
function isSqliteFile(path: string): boolean {
  try {
    if (!statSync(path).isFile()) return false;
    const file = openSync(path, 'r');
    const head = Buffer.alloc(SQLITE_MAGIC.length);
    try {
      readSync(file, head);
    } finally {
      closeSync(file);
    }
    return head.toString('latin1') === SQLITE_MAGIC;
  } catch {
    // The reader will say what is wrong with the path.
    return false;
  }
}

export const isDatabase = (place: string): boolean => isPostgresAddress(place) || isSqliteFile(place);

/** Whether a table that is written to `place` goes into a database. It fails if `table` is needed and not given. */
export function writesDatabase(place: string, table: string | undefined, param: string): table is string {
  const isNamedSo = /\.(?:db|sqlite3?)$/i.test(place) && !place.includes('://');
  const isOne = isNamedSo || isDatabase(place);
  if (isOne === (table !== undefined)) return isOne;
  const message =
    table === undefined
      ? phrase`${sourceName(place)} is a database. Name the table to write with ${option(param)}.`
      : phrase`${option(param)} is for a postgres:// address or a local SQLite file (.sqlite or .db), and ${sourceName(place)} is neither.`;
  throw new AutopipeError('bad-param', message, { param });
}

/** Long whole numbers are kept as text so that they stay exact, and are no quantities. */
function quantityKind(type: DataType): 'date' | 'timestamp' | 'double' | undefined {
  if (type === 'date' || type === 'timestamp') return type;
  return type === 'int32' || type === 'double' ? 'double' : undefined;
}

/** Text that holds numbers or dates stays text, and says so, so that training can use the values. */
function withTextSpellings(frame: Frame, { types = {} }: ReadOptions): Frame {
  const describe = (name: string, column: Column): Column => {
    if (column.type !== 'string' || Object.hasOwn(types, name)) return column;
    const [{ type, spelling }] = inferColumns([
      { name, evidence: evidenceOf(column, [], { thorough: false }) },
    ]).verdicts;
    const mostly = spelling.mostly ?? quantityKind(type);
    return mostly ? { ...column, attributes: { spelling: { ...spelling, mostly } } } : column;
  };
  return new Frame(
    frame.data.map(([name, column]) => [name, describe(name, column)]),
    frame.numRows,
  );
}

/** A table or a query. Like a stream, it has no size and no hash, and whatever takes bytes gets it as Arrow. */
export class DatabaseSource implements AsyncIterable<Uint8Array> {
  readonly #address: string;
  readonly #chosen: DatabaseOptions;

  constructor(address: string, { table, query }: DatabaseOptions) {
    this.#address = address;
    this.#chosen = { table, query };
  }

  async *scan(options: ReadOptions = {}): Batches {
    const { signal, onNotice } = options;
    const batches = (await sqlAdapter()).scanDatabase(this.#address, { ...this.#chosen, signal, onNotice });
    yield* options.types ? (await import('@autopipe/formats/internal')).retyped(batches, options) : batches;
  }

  async read(options: ReadOptions): Promise<Frame> {
    const batches: Frame[] = [];
    // A copy of each batch's columns lets go of the server's text, which the adapter keeps beside the originals.
    for await (const { data, numRows } of this.scan(options)) {
      const copies = data.map(([name, column]) => [name, { ...column }] as const);
      batches.push(new Frame(copies, numRows));
    }
    const frame = Frame.concat(batches);
    return options.fields || options.infer === false ? frame : withTextSpellings(frame, options);
  }

  [Symbol.asyncIterator](): AsyncIterator<Uint8Array> {
    return encodeTable(this.scan(), { format: 'arrows' })[Symbol.asyncIterator]();
  }
}
