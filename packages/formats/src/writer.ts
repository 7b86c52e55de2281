import type { Frame } from '@autopipe/core';
import type { Batches } from './source.js';

/** Some rows in a format's bytes. It is plain data once `bytes` is an array, so a worker thread can make it. */
export interface Part<Facts = unknown> {
  readonly bytes: Iterable<Uint8Array>;
  /** What the file's header or footer must know of them. */
  readonly facts: Facts;
}

/** A format whose batches can each be encoded by themselves. */
export interface PartWriter<Facts = unknown> {
  /** Whether batches like this one can. */
  takes(batch: Frame): boolean;
  part(batch: Frame): Part<Facts> | Promise<Part<Facts>>;
  /** The whole file. */
  join(parts: AsyncIterable<Part<Facts>>): AsyncIterable<Uint8Array>;
}

export interface Writer {
  encode(batches: Batches): AsyncIterable<Uint8Array>;
  readonly apart?: PartWriter;
}

export async function* partsOf<Facts>(batches: Batches, writer: PartWriter<Facts>): AsyncIterable<Part<Facts>> {
  for await (const batch of batches) yield await writer.part(batch);
}

/** A text format, which writes any batch as it comes. */
export function textWriter<Facts>({ part, join }: Omit<PartWriter<Facts>, 'takes'>): Writer {
  const apart = { takes: () => true, part, join };
  return { encode: (batches) => join(partsOf(batches, apart)), apart };
}
