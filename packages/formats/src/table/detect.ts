import type { TableFormat } from './options.js';

export type FileFormat = Exclude<TableFormat, 'delta' | 'iceberg'>;

export const HEAD_BYTES = 1024;

const extensions: [RegExp, FileFormat][] = [
  [/\.(csv|tsv|psv|tab)$/, 'csv'],
  [/\.(jsonl|ndjson)$/, 'jsonl'],
  [/\.json$/, 'json'],
  [/\.xls[xm]$/, 'xlsx'],
  [/\.(parquet|parq|pq)$/, 'parquet'],
  [/\.(arrows?|feather|ipc)$/, 'arrow'],
];

// Each is matched against the first bytes in hex. A header such as `PAR1,PAR2` must stay text.
const signatures: [RegExp, FileFormat][] = [
  [/^504152(31|45)[01]/, 'parquet'],
  [/^(4152524f57310000|ffffffff)/, 'arrow'],
  [/^(504b0304|d0cf11e0)/, 'xlsx'],
];

const foreign: [RegExp, string][] = [
  [/^4f626a01/, 'an Avro file'],
  [/^4f5243[01]/, 'an ORC file'],
  [/^4645413100/, 'a Feather version 1 file'],
  [/^28b52ffd/, 'compressed with zstd'],
  [/^425a683.314159/, 'compressed with bzip2'],
  [/^fd377a585a00/, 'compressed with xz'],
  [/^53514c69746520666f726d6174203300/, 'a SQLite database'],
];

const hexOf = (head: Uint8Array): string => Buffer.from(head.subarray(0, 16)).toString('hex');

export const isGzip = (head: Uint8Array): boolean => head[0] === 0x1f && head[1] === 0x8b;

/** What a file is, if it is something well known that we do not read. */
export const foreignKind = (head: Uint8Array): string | undefined =>
  foreign.find(([pattern]) => pattern.test(hexOf(head)))?.[1];

/** A file's format: by its signature, then by its extension, then by how its text starts. */
export function detectFormat(head: Uint8Array, name: string): FileFormat {
  const signed = signatures.find(([pattern]) => pattern.test(hexOf(head)));
  if (signed) return signed[1];
  const plainName = name.toLowerCase().replace(/\.gz$/, '');
  const named = extensions.find(([pattern]) => pattern.test(plainName))?.[1];
  // Without byte-order marks and NULs, UTF-16 reads as ASCII too.
  const text = String.fromCharCode(...head.subarray(0, HEAD_BYTES).filter((byte) => byte > 0 && byte < 0x80));
  const json = /^\s*\{\s*["}]/.test(text) ? 'jsonl' : /^\s*\[\s*[{\]]/.test(text) ? 'json' : undefined;
  return named === 'json' || named === 'jsonl' ? (json ?? named) : (named ?? json ?? 'csv');
}
