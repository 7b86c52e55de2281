import { asciiOf, hexOf, refuseForeign } from './foreign.js';
import type { TableFormat } from './options.js';

export type FileFormat = Exclude<TableFormat, 'delta' | 'iceberg'>;

/** How many of a file's first bytes tell what it is. */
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

export const withoutCompression = (name: string): string => name.replace(/\.(gz|zstd?|zip)$/i, '');

export function formatByName(name: string): FileFormat | undefined {
  const plainName = withoutCompression(name).toLowerCase();
  return extensions.find(([pattern]) => pattern.test(plainName))?.[1];
}

function jsonFormat(text: string): FileFormat | undefined {
  if (/^\{\s*["}]/.test(text)) return 'jsonl';
  return /^\[\s*([{\]]|\[\s*(["\d[\]-]|null|true|false))/.test(text) ? 'json' : undefined;
}

/** A file's format: by its signature, then by its extension, then by how its text starts. What is no table is refused. */
export function detectFormat(head: Uint8Array, name: string, file = name): FileFormat {
  const hex = hexOf(head.subarray(0, 8));
  const signed = signatures.find(([pattern]) => pattern.test(hex));
  if (signed) return signed[1];
  refuseForeign(head, file);
  const named = formatByName(name);
  const text = asciiOf(head);
  const json = jsonFormat(text);
  if (named === 'json' || named === 'jsonl') return json ?? named;
  // An API's answer is often saved under the name of the CSV file that was hoped for.
  if (named === 'csv' && /^(\[\s*)?\{\s*"[^"]*"\s*:/.test(text)) return json ?? named;
  return named ?? json ?? 'csv';
}
