import type { Buffer } from 'node:buffer';
import { StringDecoder } from 'node:string_decoder';
import { promisify } from 'node:util';
import { crc32 } from 'node:zlib';
import { Parser } from 'saxen';
import yauzl from 'yauzl';
import { limits, pastLimit } from '../text/limits.js';

export type Attributes = Readonly<Partial<Record<string, string>>>;

/** What hears of an XML part. Names come without their prefix; `text` is what lay directly before the closing tag. */
export interface XmlVisitor {
  open?(name: string, attributes: () => Attributes): void;
  close?(name: string, text: string): void;
}

/** The parts of a workbook. Only those that are asked for are decompressed. */
export interface Archive {
  has(path: string): boolean;
  walk(path: string, visitor: XmlVisitor): Promise<void>;
}

const entities: Partial<Record<string, string>> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

export const decodeXml = (text: string): string =>
  text.includes('&')
    ? text.replace(/&(#?)(\w+);/g, (whole, hash: string, name: string) =>
        hash ? String.fromCodePoint(Number(`0${name}`)) : (entities[name] ?? whole),
      )
    : text;

const localName = (name: string): string => name.slice(name.indexOf(':') + 1);

function parserFor(visitor: XmlVisitor): Parser {
  let text = '';
  return new Parser()
    .on('openTag', (name, attributes) => {
      text = '';
      visitor.open?.(localName(name), () => attributes() || {});
    })
    .on('text', (piece) => (text += decodeXml(piece)))
    .on('cdata', (piece) => (text += piece))
    .on('closeTag', (name) => visitor.close?.(localName(name), text))
    .on('error', (error) => {
      throw error;
    });
}

export async function openArchive(bytes: Buffer, file: string, signal?: AbortSignal): Promise<Archive> {
  const zip = await promisify<Buffer, yauzl.ZipFile>(yauzl.fromBuffer)(bytes);
  const entries = new Map<string, yauzl.Entry>();
  await new Promise((resolve, reject) => {
    zip.on('entry', (entry: yauzl.Entry) => entries.set(entry.fileName.toLowerCase(), entry));
    zip.on('end', resolve).on('error', reject);
  });
  const open = promisify<yauzl.Entry, NodeJS.ReadableStream>(zip.openReadStream.bind(zip));
  return {
    has: (path) => entries.has(path.toLowerCase()),
    async walk(path, visitor) {
      const entry = entries.get(path.toLowerCase());
      if (!entry) throw new Error(`it has no part ${path}`);
      // The stream fails if the part is larger than it says.
      if (entry.uncompressedSize > limits.workbookBytes) {
        throw pastLimit(file, 'has a part that expands past the limit of 1 GB. Save the sheet as CSV.');
      }
      const parser = parserFor(visitor);
      const decoder = new StringDecoder();
      let checksum = 0;
      let rest = '';
      let isStart = true;
      for await (const piece of await open(entry)) {
        signal?.throwIfAborted();
        checksum = crc32(piece, checksum);
        const xml = decoder.write(piece);
        // The parser gets whole tags, so that it never has to search one long text again and again.
        const end = xml.lastIndexOf('>') + 1;
        if (end > 0) parser.write(isStart ? (rest + xml.slice(0, end)).trimStart() : rest + xml.slice(0, end));
        [rest, isStart] = end > 0 ? [xml.slice(end), false] : [rest + xml, isStart];
        if (rest.length > limits.recordBytes) throw pastLimit(file, 'has a cell longer than the limit of 64 MB.');
      }
      if (checksum !== entry.crc32) throw new Error(`${path} does not match its checksum`);
      parser.end();
    },
  };
}
