import { pipeline, Readable, type Transform } from 'node:stream';
import { constants, createGunzip, createGzip, gunzipSync } from 'node:zlib';
import { damaged, MAX_BLOCK_BYTES, overLimit } from './limits.js';

/** Past 1 GiB, data may be this many times its compressed size. Real tables stay far below. */
const MAX_RATIO = 500;

// The stream that is read fails with any error of the pipeline, so the callback has nothing to do.
const through = (chunks: AsyncIterable<Uint8Array>, step: Transform): AsyncIterable<Uint8Array> =>
  pipeline(Readable.from(chunks, { highWaterMark: 1 }), step, () => undefined);

export const gzip = (chunks: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> =>
  through(chunks, createGzip({ chunkSize: 1 << 18 }));

export async function* gunzip(chunks: AsyncIterable<Uint8Array>, name: string): AsyncIterable<Uint8Array> {
  const step = createGunzip({ chunkSize: 1 << 20 });
  let size = 0;
  try {
    for await (const chunk of through(chunks, step)) {
      size += chunk.length;
      if (size > Math.max(MAX_BLOCK_BYTES, MAX_RATIO * step.bytesWritten)) {
        throw overLimit(name, `gzip data that grows more than ${MAX_RATIO} times`);
      }
      yield chunk;
    }
  } catch (error) {
    throw damaged(error, name, 'gzip');
  }
}

/** As much as the first bytes of gzip data give. */
export function gunzipHead(head: Uint8Array, name: string): Uint8Array {
  try {
    return gunzipSync(head.subarray(0, 4096), { finishFlush: constants.Z_SYNC_FLUSH });
  } catch (error) {
    throw damaged(error, name, 'gzip');
  }
}
