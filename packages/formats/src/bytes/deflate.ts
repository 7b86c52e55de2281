import { pipeline, Readable, type Transform } from 'node:stream';
import { createGunzip, createGzip, createInflateRaw } from 'node:zlib';
import type { Pieces } from './bytes.js';

const sizes = { chunkSize: 1 << 18 };

// The stream that is read fails with any error of the pipeline, so the callback has nothing to do.
const through = (pieces: Pieces, step: Transform): AsyncIterable<Uint8Array> =>
  pipeline(Readable.from(pieces, { highWaterMark: 1 }), step, () => undefined);

export const gzip = (pieces: Pieces): AsyncIterable<Uint8Array> => through(pieces, createGzip(sizes));

export const gunzip = (pieces: Pieces): AsyncIterable<Uint8Array> => through(pieces, createGunzip(sizes));

export const inflate = (pieces: Pieces): AsyncIterable<Uint8Array> => through(pieces, createInflateRaw(sizes));
