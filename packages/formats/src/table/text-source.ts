import type { Frame } from '@autopipe/core';
import type { Bytes } from '../bytes/bytes.js';
import { readCsv, scanCsv } from '../csv/read.js';
import type { Batches } from '../source.js';
import type { FileFormat } from './detect.js';
import type { ReadOptions } from './options.js';

export interface TextReader {
  readonly read: (bytes: Bytes, options: ReadOptions) => Promise<Frame>;
  readonly scan: (bytes: Bytes, options: ReadOptions) => Batches;
}

export async function textReader(format: FileFormat): Promise<TextReader> {
  if (format === 'csv') return { read: readCsv, scan: scanCsv };
  if (format !== 'xlsx') {
    const { readJson, scanJson } = await import('../json/read.js');
    return { read: readJson, scan: scanJson };
  }
  const { readXlsx } = await import('../xlsx/read.js');
  return {
    read: readXlsx,
    async *scan(bytes, options) {
      yield await readXlsx(bytes, options);
    },
  };
}
