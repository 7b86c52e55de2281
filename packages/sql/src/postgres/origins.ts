import type { Column } from '@autopipe/core';
import type { ServerType } from './catalog.js';

/** A column as the server sent it. */
export interface Origin {
  readonly type: ServerType;
  readonly texts: readonly (string | null)[];
}

/**
 * Frames share the columns that they do not change. One that goes from a database to a database unchanged is written
 * from here, so that a `numeric`, a `uuid` or a `jsonb` keeps its type and every digit.
 */
export const origins = new WeakMap<Column, Origin>();
