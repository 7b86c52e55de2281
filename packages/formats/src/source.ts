import type { Frame, Notice } from '@autopipe/core';
import type { Location } from '@autopipe/storage';

/** Where a table's bytes come from: a file or folder in a store, memory, or a stream that can be read only once. */
export type Source = Location | Uint8Array | AsyncIterable<Uint8Array>;

/** What every format's reader takes. */
export interface SourceOptions {
  /** What messages call the source. By default, its path. */
  readonly name?: string;
  /** Hears what was decided about the file, and of every row or value that was not taken as it stood. */
  readonly onNotice?: (notice: Notice) => void;
  /** Stops the work. */
  readonly signal?: AbortSignal;
  /** The most threads to use. By default, one for each core. */
  readonly threads?: number;
}

/** A table in pieces of bounded size. There is always at least one, and all have the same columns and types. */
export type Batches = AsyncIterable<Frame>;
