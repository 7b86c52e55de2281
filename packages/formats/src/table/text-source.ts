import type { Frame } from '@autopipe/core';
import { readCsv, scanCsv } from '../csv/index.js';
import type { Batches, Source } from '../source.js';
import type { FileFormat } from './detect.js';
import type { ReadOptions } from './options.js';

export interface TextReader {
  readonly read: (source: Source, options: ReadOptions) => Promise<Frame>;
  readonly scan: (source: Source, options: ReadOptions) => Batches;
}

export async function textReader(format: FileFormat): Promise<TextReader> {
  if (format === 'csv') {
    return { read: readCsv, scan: scanCsv };
  }
  if (format !== 'xlsx') {
    const { readJson, scanJson } = await import('../json/index.js');
    return { read: readJson, scan: scanJson };
  }
  const { readXlsx } = await import('../xlsx/index.js');
  return {
    read: readXlsx,
    async *scan(source, options) {
      yield await readXlsx(source, options);
    },
  };
}
