import { AutopipeError, type Notice } from '@autopipe/core';
import { option, phrase, quote, worded } from '@autopipe/core/internal';
import { isAscii, isUtf8, loadDecoders } from '#platform';
import { firstBytes, joinBytes, skipBytes, type Bytes, type Pieces } from '../bytes/bytes.js';

/** A source's text as valid UTF-8, without a byte-order mark. */
export interface Text extends Bytes {
  readonly encoding: string;
}

const marks: readonly (readonly [encoding: string, mark: readonly number[]])[] = [
  ['UTF-8', [0xef, 0xbb, 0xbf]],
  ['UTF-32LE', [0xff, 0xfe, 0, 0]],
  ['UTF-32BE', [0, 0, 0xfe, 0xff]],
  ['UTF-16LE', [0xff, 0xfe]],
  ['UTF-16BE', [0xfe, 0xff]],
];

/** How many of the first bytes are looked at for a sign of the encoding. */
const JUDGED_BYTES = 1024;

/** Stops a reading that took the bytes for UTF-8. */
class NotUtf8 extends Error {
  bytes: Uint8Array = new Uint8Array();
  offset = 0;
  /** Whether the bytes before these held more than ASCII. */
  afterUtf8 = false;
}

/** Where the last character starts, if it is not ASCII and so may be incomplete. */
function wholeLength(bytes: Uint8Array): number {
  for (let at = bytes.length - 1; at >= Math.max(0, bytes.length - 3) && bytes[at] >= 0x80; at--) {
    if (bytes[at] >= 0xc0) return at;
  }
  return bytes.length;
}

async function* checked(pieces: Pieces): AsyncIterable<Uint8Array> {
  let rest: Uint8Array = new Uint8Array();
  let offset: number = 0;
  let afterUtf8: boolean = false;
  const check = (bytes: Uint8Array): Uint8Array => {
    if (!isAscii(bytes)) {
      if (!isUtf8(bytes)) throw Object.assign(new NotUtf8(), { bytes, offset, afterUtf8 });
      afterUtf8 = true;
    }
    offset += bytes.length;
    return bytes;
  };
  for await (const piece of pieces) {
    const bytes = rest.length > 0 ? joinBytes([rest, piece]) : piece;
    const length = wholeLength(bytes);
    rest = Uint8Array.from(bytes.subarray(length));
    yield check(bytes.subarray(0, length));
  }
  yield check(rest);
}

async function* transcoded(bytes: Bytes, encoding: string, onDamage: () => void): AsyncIterable<Uint8Array> {
  const decoder = (await loadDecoders())(encoding);
  if (!decoder) {
    const message = `There is no encoding ${quote(encoding)}. Try utf-8, utf-16le, windows-1252, shift_jis or the like.`;
    throw new AutopipeError('bad-param', message, { param: 'encoding' });
  }
  const encoder = new TextEncoder();
  let rest = '';
  const encode = (text: string): Uint8Array => {
    if (text.includes('\ufffd')) onDamage();
    return encoder.encode(text);
  };
  for await (const piece of bytes.open()) {
    const text = rest + decoder.write(piece);
    // Half of a surrogate pair waits for its other half.
    rest = /[\ud800-\udbff]/.test(text.slice(-1)) ? text.slice(-1) : '';
    yield encode(text.slice(0, text.length - rest.length));
  }
  yield encode(rest + (decoder.end() ?? ''));
}

/** The encoding that a byte-order mark names, or that the zeros of UTF-16 betray. */
function evidentEncoding(head: Uint8Array, file: string): string | undefined {
  const marked = marks.find(([, mark]) => mark.every((byte, at) => head[at] === byte));
  if (marked) return marked[0];
  const zeros = [0, 0];
  let controls = 0;
  for (const [at, byte] of head.entries()) {
    if (byte === 0) zeros[at & 1]++;
    // Hive separates fields with byte 1, and from 9 on come tabs and line breaks.
    else if (byte > 1 && byte < 9) controls++;
  }
  const most = Math.max(...zeros);
  const fewest = Math.min(...zeros);
  if (most > 1 && most > head.length / 4 && fewest < most / 8) return zeros[1] > zeros[0] ? 'UTF-16LE' : 'UTF-16BE';
  // Some programs pad a file with NULs.
  const padding = head.length - 1 - head.findLastIndex((byte) => byte !== 0);
  const isText = controls < Math.max(3, head.length / 100) && most + fewest - padding < Math.max(8, head.length / 10);
  if (isText) return undefined;
  const advice =
    head[0] === 0xd0 && head[1] === 0xcf
      ? 'Save an xls workbook as xlsx or CSV.'
      : phrase`If it is, pass ${option('encoding')}.`;
  throw new AutopipeError('bad-encoding', phrase`${file} does not seem to be text. ${advice}`, { file });
}

/**
 * Runs `read` on the text. Bytes are taken for UTF-8 until one shows that they are not, however late it comes, and
 * then `read` starts again. So it must report nothing until it has seen all of the text.
 */
export async function withText<T>(
  bytes: Bytes,
  given: string | undefined,
  read: (text: Text) => Promise<T>,
): Promise<{ result: T; notices: Notice[] }> {
  const { name, size } = bytes;
  const notices: Notice[] = [];
  const inEncoding = (encoding: string): Text => {
    const said = worded(
      phrase`${name} holds bytes that are not ${encoding}, shown as \ufffd. If it is in another encoding, pass ${option('encoding')}.`,
    );
    const onDamage = (): void => {
      if (notices.at(-1)?.message !== said.message) notices.push({ code: 'encoding-guess', ...said });
    };
    return { name, size, encoding, open: () => transcoded(bytes, encoding, onDamage) };
  };
  const head = (await firstBytes(bytes.open(), JUDGED_BYTES)).subarray(0, JUDGED_BYTES);
  const encoding = given ?? evidentEncoding(head, name);
  if (encoding !== undefined && !/^utf-?8$/i.test(encoding))
    return { result: await read(inEncoding(encoding)), notices };
  const markLength = marks[0][1].every((byte, at) => head[at] === byte) ? 3 : 0;
  const open = (lend?: boolean): Pieces => checked(skipBytes(bytes.open(lend), markLength));
  try {
    return { result: await read({ name, size, encoding: 'UTF-8', open }), notices };
  } catch (error) {
    if (!(error instanceof NotUtf8)) throw error;
    if (given !== undefined) return { result: await read(inEncoding('UTF-8')), notices };
    const { guessCodePage } = await import('./code-pages.js');
    const guess = await guessCodePage(bytes, markLength + error.offset, error.bytes, error.afterUtf8 || markLength > 0);
    notices.push(guess.notice);
    return { result: await read(inEncoding(guess.encoding)), notices };
  }
}
