// Text as the model reads it: without padding, with its markers as gaps, and with other spellings as their level.
import type { InputField } from '@autopipe/core';
import { FALSE_WORDS, levelKey, levelMatcher, TRUE_WORDS } from '@autopipe/core/internal';
import type { Graph } from '../graph/graph.js';
import { text, texts } from '../graph/tensor.js';
import type { Scope } from '../scope.js';
import { casings, concat, matches, pieces } from './strings.js';

/** Each word costs a few nodes. A longer category is still found when it has no padding after it. */
const MOST_WORDS = 12;
/** Room for the blanks of another spelling, and for the padding after the last word. */
const SPARE_WORDS = 2;
/** Doubles hold every whole number of up to 15 digits. */
const WHOLE_NUMBER = String.raw`-?0*\d{1,15}(\.0*)?`;

/** Replaces each of the keys of `table` that `key` equals with its value, and otherwise gives `otherwise`. */
function lookUp(graph: Graph, table: ReadonlyMap<string, string>, key: string, otherwise: string): string {
  if (table.size === 0) return otherwise;
  return replaced(graph, graph.placeAmong([...table.keys()], key), [...table.values()], otherwise);
}

function replaced(graph: Graph, place: string, values: readonly string[], otherwise: string): string {
  const found = graph.op('Gather', texts([...values, '']), place);
  return graph.where(graph.op('Equal', found, text('')), otherwise, found);
}

/** Other spellings without their blanks, each with the level that our own rule gives it. */
function spellingsOf(levels: readonly string[]): Map<string, string> {
  const levelOf = levelMatcher(levels);
  const table = new Map<string, string>();
  for (const casing of [...levels, ...TRUE_WORDS, ...FALSE_WORDS].flatMap((level) => casings(level))) {
    for (const form of [casing, casing.normalize('NFD'), casing.normalize('NFKC')]) {
      const key = form.replaceAll(' ', '');
      // The blank keeps the key from being taken for a level that it equals, where two levels share it.
      const level = levelOf(`${key} `);
      if (level !== undefined) table.set(key, level);
    }
  }
  return table;
}

function respelled(graph: Graph, levels: readonly string[], tidied: string, squeezed: string): string {
  const spellings = spellingsOf(levels);
  let other = lookUp(graph, spellings, squeezed, tidied);
  const isNumber = new RegExp(`^${WHOLE_NUMBER}$`);
  const numbered = [...spellings].filter(([key]) => isNumber.test(levelKey(key)));
  if (numbered.length > 0) {
    const number = graph.cast(graph.where(matches(graph, squeezed, WHOLE_NUMBER), squeezed, text('0.5')), 'double');
    const place = graph.placeAmong(
      Float64Array.from(numbered, ([key]) => Number(levelKey(key))),
      number,
    );
    other = replaced(
      graph,
      place,
      numbered.map(([, level]) => level),
      other,
    );
  }
  return graph.where(graph.isAmong(levels, tidied), tidied, other);
}

/** The words with one blank between them. `known` texts with more than one keep their own. */
function trimmed(graph: Graph, words: readonly string[], known: readonly string[], given: string): string {
  const spaced = words
    .slice(1)
    .map((word) => graph.where(graph.op('Equal', word, text('')), word, graph.op('StringConcat', text(' '), word)));
  const joined = concat(graph, [words[0], ...spaced]);
  const composed = known
    .map((value) => [value.normalize('NFD'), value] as const)
    .filter(([form, value]) => form !== value);
  const widely = known
    .filter((value) => value.includes('  '))
    .map((value) => [value.replace(/ +/g, ' '), value] as const);
  const hasWideGap = matches(graph, given, String.raw`(?s).*[^ ]  +[^ ].*`);
  const wide = graph.where(graph.isAmong(known, given), given, lookUp(graph, new Map(widely), joined, given));
  return graph.where(hasWideGap, wide, lookUp(graph, new Map(composed), joined, joined));
}

/** `known` are the texts that the model's stages compare the column with. */
export function readText(scope: Scope, { name, levels, spelling = {} }: InputField, known: readonly string[]): string {
  const { graph } = scope;
  const { trim, missing = [] } = spelling;
  const longest = [...known, ...missing].reduce((most, value) => Math.max(most, value.split(/ +/).length), 1);
  const words = pieces(graph, name, Math.min(longest, MOST_WORDS) + SPARE_WORDS);
  const tidied = trim ? trimmed(graph, words, known, name) : name;
  const value = levels ? respelled(graph, levels, tidied, concat(graph, words)) : tidied;
  if (known.includes('')) scope.differs(name, 'has empty text among its categories, which ONNX takes for a gap.');
  return missing.length === 0 ? value : graph.where(graph.isAmong(missing, tidied), text(''), value);
}
