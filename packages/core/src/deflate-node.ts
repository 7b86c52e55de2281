import { constants, deflateRawSync, inflateRawSync } from 'node:zlib';

/** A model's numbers repeat only in runs. Looking for other repeats finds chance ones, which cost more than they save. */
export const deflate = (bytes: Uint8Array): Uint8Array => deflateRawSync(bytes, { strategy: constants.Z_RLE });

export const inflate = (bytes: Uint8Array, mostBytes: number): Uint8Array =>
  inflateRawSync(bytes, { maxOutputLength: mostBytes });
