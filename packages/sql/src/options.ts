import type { Notice } from '@autopipe/core';

/** Which rows of a database to read. With neither `table` nor `query`, the database must have just one table. */
export interface DatabaseReadOptions {
  /** A table or view, by its exact name. In PostgreSQL it may be `schema.table`. */
  readonly table?: string;
  /** One `SELECT`. It cannot change the database. */
  readonly query?: string;
  /** Stops the read. */
  readonly signal?: AbortSignal;
  /** Hears of values that could not be kept as they were. */
  readonly onNotice?: (notice: Notice) => void;
}

/** Where in a database a table goes. */
export interface DatabaseWriteOptions {
  /** The table to create. In PostgreSQL it may be `schema.table`. */
  readonly table: string;
  /** Takes the place of a table of that name. Without it, such a table is an error. */
  readonly replace?: boolean;
  /** Stops the write, and leaves the database as it was. */
  readonly signal?: AbortSignal;
}
