// `#deflate` where there is no zlib. Node gets `deflate-node.ts`, which is many times as fast.
import { deflateSync, inflateSync } from 'fflate/browser';

/** Higher levels search longer for repeats, of which a model's numbers have few. */
const LEVEL = 2;

export const deflate = (bytes: Uint8Array): Uint8Array => deflateSync(bytes, { level: LEVEL });

/** A stream of more than `mostBytes` is cut short there, or is an error. */
export const inflate = (bytes: Uint8Array, mostBytes: number): Uint8Array =>
  inflateSync(bytes, { out: new Uint8Array(mostBytes) });
