// Files that people take for a table, or that a failed download leaves in a table's place.
import { AutopipeError } from '@autopipe/core';
import { option, phrase } from '@autopipe/core/internal';
import { binaryText } from '#platform';

const EXPORT = 'Export the table as CSV or Parquet.';
const UNPACK = 'Unpack it first.';

type Foreign = readonly [pattern: RegExp, kind: string, advice: string];

/** Each is matched against the first bytes in hex. */
const binaries: readonly Foreign[] = [
  [/^4f626a01/, 'an Avro file', EXPORT],
  [/^4f5243[01]/, 'an ORC file', EXPORT],
  [/^4645413100/, 'a Feather version 1 file', EXPORT],
  [/^(3c73746174615f6474613e|(6[6-9a-f]|7[0-3])0[12]01)/, 'a Stata file', EXPORT],
  [/^(0{24}c2ea8160|484541444552205245434f52442a2a2a)/, 'a SAS file', EXPORT],
  [/^24464c3[23]/, 'an SPSS file', EXPORT],
  [/^(580a000000|5244583[23]0a)/, 'an R data file', EXPORT],
  [/^800[2-5]/, 'a Python pickle', EXPORT],
  [/^934e554d5059/, 'a NumPy array', EXPORT],
  [/^894844460d0a/, 'an HDF5 file', EXPORT],
  [/^4d41544c414220.{6}204d41542d/, 'a MATLAB file', EXPORT],
  [/^53514c69746520666f726d6174203300/, 'a SQLite database', 'Give its own path, unpacked, and name a table.'],
  [/^.{16}4455434b.{4}0000/, 'a DuckDB database', EXPORT],
  [/^000100005374616e64617264/, 'an Access database', EXPORT],
  [/^5047444d500/, 'a PostgreSQL dump', EXPORT],
  [/^255044462d/, 'a PDF document', EXPORT],
  [/^7b5c727466/, 'an RTF document', EXPORT],
  [/^(89504e47|ffd8ff|474946383[79]61)/, 'a picture', EXPORT],
  [/^.{514}7573746172(00|2020)/, 'a tar archive', UNPACK],
  [/^377abcaf271c/, 'a 7-Zip archive', UNPACK],
  [/^526172211a07/, 'a RAR archive', UNPACK],
  [/^425a683.314159/, 'compressed with bzip2', UNPACK],
  [/^fd377a585a00/, 'compressed with xz', UNPACK],
  [/^04224d18/, 'compressed with LZ4', UNPACK],
  [/^(ff060000734e61507059|82534e41505059)/, 'compressed with Snappy', UNPACK],
];

const PAGE =
  'If it was downloaded, the address may have led to a login or preview page. Otherwise save it as xlsx or CSV.';

/** Each is matched against the first text. A header such as `<DATE>,<OPEN>` must stay a header. */
const documents: readonly Foreign[] = [
  [/^<\?xml[^]*urn:schemas-microsoft-com:office:spreadsheet/, 'an XML spreadsheet', 'Save it as xlsx or CSV.'],
  [
    /^(<\?xml[^>]*>\s*|<!--[^]*?-->\s*)*<(!doctype html|html|head|body|table|meta|style|script|div)(\s|>(?![,;\t|]))/i,
    'a web page (HTML)',
    PAGE,
  ],
  [/^MIME-Version: 1\.0/i, 'a web archive (MHTML)', 'Save it as xlsx or CSV.'],
  [/^(<\?xml|<!--|<!doctype|<[\w:.-]+\s+[\w:.-]+=["']|<[\w:.-]+>\s*<[^]*(<\/|\/>))/i, 'an XML document', EXPORT],
  [/^version https:\/\/git-lfs\./, 'a Git LFS pointer', 'Fetch the file itself with git lfs pull.'],
  [/^(%.*\s+)*@relation\s/i, 'an ARFF file', EXPORT],
  [
    /^((--.*|\/\*.*)\s+)*(-- .*\bdump\b|(CREATE|DROP) TABLE\s|INSERT INTO\s|PRAGMA \w+=|BEGIN TRANSACTION;)/,
    'a SQL script',
    EXPORT,
  ],
  [/^ID;P.*\s+[A-Z];/, 'a SYLK spreadsheet', 'Save it as xlsx or CSV.'],
];

export const hexOf = (head: Uint8Array): string =>
  Array.from(head, (byte) => byte.toString(16).padStart(2, '0')).join('');

/** Without byte-order marks and NULs, UTF-16 reads as ASCII too. */
export const asciiOf = (head: Uint8Array): string =>
  binaryText(head.filter((byte) => byte > 0 && byte < 0x80)).trimStart();

export const foreignFile = (file: string, kind: string, advice = EXPORT): AutopipeError =>
  new AutopipeError('unsupported', `${file} is ${kind}, which Autopipe does not read. ${advice}`, { file });

/** Refuses a file by name if its first bytes show something well known that we do not read. */
export function refuseForeign(head: Uint8Array, file: string): void {
  const hex = hexOf(head);
  const binary = binaries.find(([pattern]) => pattern.test(hex));
  if (binary) throw foreignFile(file, binary[1], binary[2]);
  const text = asciiOf(head);
  const document = documents.find(([pattern]) => pattern.test(text));
  if (!document) return;
  const { message } = foreignFile(file, document[1], document[2]);
  const said = phrase`${message} If it is CSV after all, pass ${option('format', 'csv')}.`;
  throw new AutopipeError('unsupported', said, { file });
}
