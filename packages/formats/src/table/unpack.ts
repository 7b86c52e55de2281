import { AutopipeError } from '@autopipe/core';
import { counted, quote } from '@autopipe/core/internal';
import { firstBytes, type Bytes, type Pieces, type Seekable } from '../bytes/bytes.js';
import { damaged } from '../bytes/limits.js';
import type { Spooler } from '../bytes/spool.js';
import type { ZipEntry } from '../bytes/zip.js';
import type { SourceOptions } from '../source.js';
import { limits, pastLimit } from '../text/limits.js';
import { formatByName, HEAD_BYTES, withoutCompression } from './detect.js';
import { foreignFile, hexOf } from './foreign.js';

/** What a file holds once it is decompressed. */
export interface Content {
  readonly bytes: Bytes | Seekable;
  readonly head: Uint8Array;
  /** The name whose extension hints at its format. */
  readonly innerName: string;
  readonly isPacked: boolean;
}

interface Packed {
  readonly name: string;
  readonly size?: number;
  open(): Pieces;
}

/** A kind of compressed file. `open` gives nothing if the file is a format of its own, as a workbook is. */
interface Packing {
  readonly name: string;
  /** Matched against the first bytes in hex. */
  readonly signature: RegExp;
  open(file: Seekable, options: SourceOptions): Promise<Packed | undefined>;
}

/** A .csv.gz inside a zip is two. An archive can be made to hold itself. */
const MOST_LAYERS = 3;
/** How many of an archive's files a message lists. */
const LISTED = 5;

const listed = (entries: readonly ZipEntry[]): string =>
  entries
    .slice(0, LISTED)
    .map(({ name }) => quote(name))
    .join(', ') + (entries.length > LISTED ? '…' : '');

/** The one table of an archive. Notes and licences may lie beside it. */
function soleTable(entries: readonly ZipEntry[], file: string, { onNotice }: SourceOptions): ZipEntry {
  const visible = entries.filter(({ name }) => !/(^|\/)(__MACOSX\/|\.[^./]|_SUCCESS$|Thumbs\.db$)/.test(name));
  const data = visible.filter(
    ({ name }) => !/(^|\/)(readme|licen[cs]e)[^/]*$|\.(md|pdf|html?|docx?|names)$/i.test(name),
  );
  const tables = data.filter(({ name }) => formatByName(name) !== undefined || /\.(txt|data?)$/i.test(name));
  const candidates = tables.length > 0 ? tables : data;
  if (candidates.length !== 1) {
    const held = candidates.length === 0 ? 'no table' : `${counted(candidates.length, 'file')} (${listed(candidates)})`;
    const message = `${file} is a zip archive that holds ${held}. Unpack it, and give one table's file or folder.`;
    throw new AutopipeError('unsupported', message, { file });
  }
  const others = visible.filter((entry) => entry !== candidates[0]);
  const message = `Read ${quote(candidates[0].name)} of ${file}, and not ${listed(others)}.`;
  if (others.length > 0) onNotice?.({ code: 'other-files', count: others.length, message });
  return candidates[0];
}

const packings: readonly Packing[] = [
  {
    name: 'gzip',
    signature: /^1f8b/,
    async open(file) {
      const { gunzip } = await import('../bytes/deflate.js');
      return { name: withoutCompression(file.name), open: () => gunzip(file.open()) };
    },
  },
  {
    name: 'zstd',
    signature: /^(28b52ffd|5.2a4d18)/,
    async open(file) {
      const { unzstd } = await import('../bytes/zstd.js');
      return { name: withoutCompression(file.name), open: () => unzstd(file) };
    },
  },
  {
    name: 'a zip archive or an xlsx workbook',
    signature: /^504b(0304|0506)/,
    async open(file, options) {
      const entries = await (await import('../bytes/zip.js')).zipEntries(file);
      const has = (wanted: string): boolean => entries.some(({ name }) => name.toLowerCase() === wanted);
      if (has('word/document.xml')) throw foreignFile(file.name, 'a Word document');
      if (has('xl/workbook.bin')) throw foreignFile(file.name, 'an xlsb workbook', 'Save it as xlsx or CSV.');
      if (has('_rels/.rels')) return undefined;
      if (has('content.xml')) throw foreignFile(file.name, 'an OpenDocument file (ods)', 'Save it as xlsx or CSV.');
      if (has('index/document.iwa')) throw foreignFile(file.name, 'a Numbers document', 'Export it as xlsx or CSV.');
      return soleTable(entries, file.name, options);
    },
  },
];

async function* expanded(packed: Packed, packing: Packing, stored: Seekable): AsyncIterable<Uint8Array> {
  const most = Math.max(limits.expandedBytes, limits.expansion * stored.size);
  let size = 0;
  try {
    for await (const piece of packed.open()) {
      size += piece.length;
      if (size > most) {
        throw pastLimit(
          stored.name,
          `expands more than ${limits.expansion}-fold. If it is a real table, decompress it first.`,
        );
      }
      yield piece;
    }
  } catch (error) {
    throw damaged(error, stored.name, packing.name);
  }
}

export const seekable = async (bytes: Bytes | Seekable, spooler: Spooler): Promise<Seekable> =>
  'read' in bytes ? bytes : spooler.keep(bytes.open(), bytes.name);

/** Looks through gzip, zstd and zip, which are known by their first bytes. */
export async function contentOf(stored: Seekable, spooler: Spooler, options: SourceOptions): Promise<Content> {
  const { name } = stored;
  let content: Content = { bytes: stored, head: await stored.read(0, HEAD_BYTES), innerName: name, isPacked: false };
  for (let layer = 0; layer < MOST_LAYERS; layer++) {
    const hex = hexOf(content.head.subarray(0, 4));
    const packing = packings.find(({ signature }) => signature.test(hex));
    if (!packing) return content;
    const file = await seekable(content.bytes, spooler);
    const packed = await packing.open(file, options).catch((error: unknown) => {
      throw damaged(error, name, packing.name);
    });
    if (!packed) return { ...content, bytes: file };
    const bytes = { name, size: packed.size, open: () => expanded(packed, packing, stored) };
    const head = (await firstBytes(bytes.open(), HEAD_BYTES)).subarray(0, HEAD_BYTES);
    content = { bytes, head, innerName: packed.name, isPacked: true };
  }
  throw pastLimit(name, 'is compressed several times over. Unpack it first.');
}
