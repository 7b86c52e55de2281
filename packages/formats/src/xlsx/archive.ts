import { StringDecoder } from 'node:string_decoder';
import { Parser } from 'saxen';
import { inMemory } from '../bytes/bytes.js';
import { zipEntries } from '../bytes/zip.js';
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

/** XML 1.0, section 2.11. A carriage return that is meant is written as an entity. */
const withLineFeeds = (text: string): string => (text.includes('\r') ? text.replace(/\r\n?/g, '\n') : text);

const localName = (name: string): string => name.slice(name.indexOf(':') + 1);

function parserFor(visitor: XmlVisitor): Parser {
  let text = '';
  return new Parser()
    .on('openTag', (name, attributes) => {
      text = '';
      visitor.open?.(localName(name), () => attributes() || {});
    })
    .on('text', (piece) => (text += decodeXml(withLineFeeds(piece))))
    .on('cdata', (piece) => (text += withLineFeeds(piece)))
    .on('closeTag', (name) => visitor.close?.(localName(name), text))
    .on('error', (error) => {
      throw error;
    });
}

export async function openArchive(bytes: Uint8Array, file: string, signal?: AbortSignal): Promise<Archive> {
  const entries = new Map((await zipEntries(inMemory(bytes, file))).map((entry) => [entry.name.toLowerCase(), entry]));
  return {
    has: (path) => entries.has(path.toLowerCase()),
    async walk(path, visitor) {
      const entry = entries.get(path.toLowerCase());
      if (!entry) throw new Error(`it has no part ${path}`);
      // The stream fails if the part is larger than it says.
      if (entry.size > limits.workbookBytes) {
        throw pastLimit(file, 'has a part that expands past the limit of 1 GB. Save the sheet as CSV.');
      }
      const parser = parserFor(visitor);
      const decoder = new StringDecoder();
      let rest = '';
      let isStart = true;
      for await (const piece of entry.open()) {
        signal?.throwIfAborted();
        const xml = decoder.write(piece);
        // The parser gets whole tags, so that it never has to search one long text again and again.
        const end = xml.lastIndexOf('>') + 1;
        if (end > 0) parser.write(isStart ? (rest + xml.slice(0, end)).trimStart() : rest + xml.slice(0, end));
        rest = end > 0 ? xml.slice(end) : rest + xml;
        isStart &&= end === 0;
        if (rest.length > limits.recordBytes) throw pastLimit(file, 'has a cell longer than the limit of 64 MB.');
      }
      parser.end();
    },
  };
}
