import { Frame, pipeline } from '@autopipe/core';
import { conformanceChecks } from '@autopipe/core/testing';
import { describe, expect, test } from 'vitest';
import { wordFeatures } from '../word-features.js';
import { foldCase, tokenizer } from './tokens.js';

const words = (text: string) => [...tokenizer({ split: 'words' })(text)].sort();

test.each([
  ['Straße', 'STRASSE', 'STRAẞE'],
  ['Привет, ёж', 'ПРИВЕТ ЕЖ!', 'привет «ёж»'],
  ['καλός', 'ΚΑΛΟΣ', 'ΚΑΛΌΣ'],
  ['iyi kırık', 'İYİ KIRIK', 'Iyi Kırık'],
  ['wifi', 'ＷｉＦｉ', 'WIFI。'],
])('%s has the same words however it is written', (first, ...others) => {
  for (const other of others) expect(words(other)).toEqual(words(first));
});

test('every letter folds as its capital does', () => {
  const letters = Array.from({ length: 0x2000 }, (_, code) => String.fromCharCode(code));
  expect(letters.filter((letter) => foldCase(letter) !== foldCase(letter.toUpperCase()))).toEqual([]);
});

test('a code counts whole, and by its pieces', () => {
  expect(words('see E11.9.')).toEqual(['11', '9', 'e', 'e11', 'e11.9', 'see']);
});

test('vowel signs stay inside their words', () => expect(words('बहुत अच्छा।')).toEqual(['अच्छा', 'बहुत']));

test('scripts without spaces give runs of characters', () => {
  expect(words('很好ok，慢👍')).toEqual(['ok', '好', '很', '很好', '慢', '👍'].sort());
  expect(words('ดีมา')).toEqual(['ดี', 'ีม', 'มา', 'ดีม', 'ีมา', 'ดีมา'].sort());
});

test.each(['Sea view; E11', '["sea view","e11"]', "['Sea view', 'E11']", '{"sea view",E11}', ' sea view||e11;'])(
  'the list %s has two items',
  (text) => expect([...tokenizer({ split: 'items' })(text)]).toEqual(['sea view', 'e11']),
);

test('a code gives its beginnings', () => {
  expect([...tokenizer({ split: 'codes' })('0213')]).toEqual(['0213', '0…', '02…', '021…']);
});

const frame = Frame.fromColumns({ text: ['new york, 很好', 'New York;E11', 'old town', null, '', 'old'] });

test('of words that always occur together, one is kept', async () => {
  const stage = wordFeatures({ inputCol: 'text', outputCol: 'v', minCount: 2, split: 'words' });
  const made = (await pipeline([stage]).fit(frame)).transform(frame);
  expect(made.column('v').attributes?.slots?.map(({ name }) => name)).toEqual(['new', 'old']);
});

describe.each(['words', 'codes', 'items'] as const)('WordFeatures by %s', (split) => {
  const stages = [wordFeatures({ inputCol: 'text', outputCol: 'v', minCount: 1, split })];
  for (const [name, check] of conformanceChecks({ stages, frame })) test(name, check);
});
