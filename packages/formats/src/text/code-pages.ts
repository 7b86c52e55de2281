import { AutopipeError, type Notice } from '@autopipe/core';
import { option, phrase, quote, worded } from '@autopipe/core/internal';
import { analyse } from 'chardet';
import { binaryText, isUtf8, loadDecoders, utf8 } from '#platform';
import type { Bytes } from '../bytes/bytes.js';
import { CR, LF } from './ascii.js';

// These patterns run on bytes that are held one to a character.
const utf8Character = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}/g;
const highByte = /[\x80-\xff]/g;
/** Western words have an accent here and there. Other scripts have runs of high bytes, or bytes that 1252 lacks. */
const notWestern = /[\x80-\xff]{3,}|[\x81-\x83\x8d\x8f\x90\x9d]/g;
/** Inside a word, these are Polish and Czech letters in Windows-1250, and symbols in Windows-1252. */
const centralLetter = /[a-z][\xb3\xb9\xbf\x9d][a-z]/i;
/** A Russian name in Windows-1251: a capital, then small letters. */
const cyrillicWord = /(?<![^ ])[\xa8\xc0-\xdf][\xb8\xe0-\xff]{2,}(?![^ ])/g;
/** The pairs of bytes that hold each East Asian encoding's everyday characters, the narrowest first. */
const commonPairs: Readonly<Record<string, RegExp>> = {
  'EUC-KR': /[\xa1-\xa3\xb0-\xc8][\xa1-\xfe]/,
  GB18030: /[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]/,
  'EUC-JP': /[\xa1-\xa5\xb0-\xcf][\xa1-\xfe]/,
  Shift_JIS: /[\x81-\x84\x88-\x9f][\x40-\xfc]/,
  Big5: /[\xa1-\xc6][\x40-\x7e\xa1-\xfe]/,
};
const latin = /8859-[129]$|125[024]$/;
/** The detector gives up to this much to any bytes that an encoding allows. */
const IDLE_CONFIDENCE = 10;

const countOf = (text: string, pattern: RegExp): number => text.match(pattern)?.join('').length ?? 0;

const bytesOf = (binary: string): Uint8Array => Uint8Array.from(binary, (character) => character.charCodeAt(0));

/** Some bytes as text, or `undefined` if there is no such encoding. */
type Decode = (bytes: Uint8Array, encoding: string) => string | undefined;

async function lineAt(bytes: Bytes, offset: number): Promise<number> {
  let line = 1;
  let previous = 0;
  for await (const piece of bytes.open()) {
    for (const byte of piece.subarray(0, offset)) {
      if (byte === CR || (byte === LF && previous !== CR)) line++;
      previous = byte;
    }
    offset -= piece.length;
    if (offset <= 0) break;
  }
  return line;
}

function likeliest(words: string, decode: Decode): string {
  if (centralLetter.test(words)) return 'windows-1250';
  if (countOf(words, notWestern) < countOf(words, highByte) / 4) return 'windows-1252';
  if (countOf(words, cyrillicWord) > 0.8 * countOf(words, highByte)) return 'windows-1251';
  // The detector wants a page of text, and the ASCII that fills a table would only mislead it.
  const sample = bytesOf(`${words} `.repeat(Math.ceil(200 / words.length)));
  const fits = (name: string): boolean =>
    !/^(?:UTF|ISO-2022)/.test(name) && decode(sample, name)?.includes('\ufffd') === false;
  const pairs = words.match(/[\x80-\xff][^]?/g) ?? [];
  // Two in five of Big5's characters end in an ASCII byte, and none of those of the encodings that look like it.
  const isUsual = (name: string): boolean =>
    pairs.filter((pair) => commonPairs[name].test(pair)).length > 0.9 * pairs.length &&
    (name !== 'Big5' || pairs.some((pair) => pair[1] < '\x7f'));
  const guesses = analyse(sample).filter(({ name, confidence }) => confidence > 0 && fits(name));
  const sure = guesses.find(
    ({ name, confidence }) => confidence > IDLE_CONFIDENCE && (name in commonPairs ? isUsual(name) : !latin.test(name)),
  );
  // The detector knows a language by its frequent words, and a column of names has none.
  const usual = Object.keys(commonPairs).find((name) => fits(name) && isUsual(name));
  return sure?.name ?? usual ?? guesses.at(0)?.name ?? 'windows-1252';
}

/** The legacy encoding of `piece`, which lies at `offset` and is not UTF-8. A file that is partly UTF-8 is refused. */
export async function guessCodePage(
  bytes: Bytes,
  offset: number,
  piece: Uint8Array,
  afterUtf8: boolean,
): Promise<{ encoding: string; notice: Notice }> {
  const file = bytes.name;
  const raw = binaryText(piece);
  const found = [...raw.matchAll(/[A-Za-z\x80-\xff][@-~\x80-\xff]*/g)].filter(([word]) => /[\x80-\xff]/.test(word));
  const odd = found.filter(([word]) => !isUtf8(bytesOf(word)));
  const line = await lineAt(bytes, offset + (odd.at(0)?.index ?? 0));
  const example = bytesOf(odd.at(0)?.[0] ?? '');
  const words = found
    .slice(0, 5000)
    .map(([word]) => word)
    .join(' ');
  const strays = countOf(words.replace(utf8Character, ''), highByte);
  if (afterUtf8 || (odd.length <= found.length / 2 && (words.match(utf8Character)?.length ?? 0) >= strays)) {
    const message = phrase`${file} mixes encodings: it is UTF-8, but line ${line} is not, at ${quote(utf8(example))}. Mend that line, or pass ${option('encoding', 'utf-8')} to read it as it is.`;
    throw new AutopipeError('bad-encoding', message, { file });
  }
  const decoderFor = await loadDecoders();
  const decode: Decode = (text, name) => {
    const decoder = decoderFor(name);
    return decoder && decoder.write(text) + (decoder.end() ?? '');
  };
  const encoding = likeliest(words, decode);
  const message = phrase`${file} is not UTF-8, and is read in the encoding ${encoding}: line ${line} then holds ${quote(decode(example, encoding) ?? '')}. If that is wrong, pass ${option('encoding')}.`;
  return { encoding, notice: { code: 'encoding-guess', ...worded(message) } };
}
