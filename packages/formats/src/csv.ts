// `@autopipe/formats/csv`: the CSV reader alone. It needs no Node module, so it runs in a browser or a web worker.
import { AutopipeError, type Frame } from '@autopipe/core';
import { inMemory } from './bytes/bytes.js';
import { readCsv as readBytes } from './csv/read.js';
import { detectFormat, HEAD_BYTES } from './table/detect.js';
import { hexOf } from './table/foreign.js';
import { HeldNotices } from './table/notices.js';
import type { CsvOptions } from './text/options.js';

export { isDecision, type CsvOptions } from './text/options.js';

const formatNames = {
  json: 'JSON',
  jsonl: 'JSON',
  xlsx: 'a workbook or a zip archive',
  parquet: 'Parquet',
  arrow: 'Arrow',
};

/** Reads CSV as `readTable` does, working out its encoding, dialect, header and types. Any other format is refused. */
export async function readCsv(bytes: Uint8Array, options: CsvOptions = {}): Promise<Frame> {
  const file = inMemory(bytes, options.name);
  const head = bytes.subarray(0, HEAD_BYTES);
  const refusal = (kind: string): Error =>
    new AutopipeError('unsupported', `${file.name} is ${kind}, and only plain CSV can be read here.`, {
      file: file.name,
    });
  if (/^(1f8b|28b52ffd)/.test(hexOf(head))) throw refusal('compressed');
  const format = detectFormat(head, '.csv', file.name);
  if (format !== 'csv') throw refusal(formatNames[format]);
  const notices = new HeldNotices(options.onNotice);
  return readBytes(file, { ...options, onNotice: notices.add }).finally(() => notices.tell());
}
