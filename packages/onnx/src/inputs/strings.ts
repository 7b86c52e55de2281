// ONNX can match, split and join text, but cannot replace or index it. These build on what it has.
import type { Graph } from '../graph/graph.js';
import { integers, text, texts } from '../graph/tensor.js';

/** Whether the whole text matches a pattern in RE2's syntax. */
export const matches = (graph: Graph, x: string, pattern: string): string =>
  graph.opWith('RegexFullMatch', { pattern }, x);

/** The first `count` pieces of a text, the last with all the rest, and empty where there are fewer. */
export function pieces(graph: Graph, x: string, count: number, delimiter?: string): string[] {
  const attributes = { maxsplit: count - 1, ...(delimiter !== undefined && { delimiter }) };
  const [split] = graph.add({ operator: 'StringSplit', inputs: [x], attributes }, 2);
  // The result is as wide as the batch's longest row, so it is padded to a width that is known.
  const blank = graph.op('Expand', texts([''], [1, 1]), graph.op('Shape', x));
  const padded = graph.join([graph.opWith('Flatten', { axis: 1 }, split), ...new Array<string>(count).fill(blank)]);
  return Array.from({ length: count }, (_, at) =>
    graph.op('Slice', padded, integers([at]), integers([at + 1]), integers([1])),
  );
}

export const concat = (graph: Graph, parts: readonly string[]): string => graph.chain('StringConcat', parts);

/** What stands before and after the first of some delimiters. The text may hold only one of them, or none. */
export function cut(graph: Graph, x: string, delimiters: readonly string[]): { before: string; after: string } {
  let before = x;
  const tails = delimiters.map((delimiter) => {
    const [head, tail] = pieces(graph, before, 2, delimiter);
    before = head;
    return tail;
  });
  return { before, after: concat(graph, tails) };
}

/** The value of some digits, and 0 for none. */
export const digitsValue = (graph: Graph, digits: string): string =>
  graph.cast(graph.op('StringConcat', text('0'), digits), 'double');

/** A text of up to this many letters is listed in every mix of cases. */
const MOST_MIXED_LETTERS = 4;

const capitalised = (word: string): string => word.replace(/^./u, (letter) => letter.toUpperCase());

/** ONNX's own case folding depends on the machine's locales, so the usual ways to case a text are listed. */
export function casings(value: string, mostMixed: number = MOST_MIXED_LETTERS): string[] {
  const lower = value.toLowerCase();
  const usual = [
    value,
    lower,
    value.toUpperCase(),
    capitalised(lower),
    lower.replace(/\p{L}+/gu, capitalised),
    lower.replace(/\S+/g, capitalised),
  ];
  if (lower.length > mostMixed) return usual;
  const mixes = Array.from(lower).reduce(
    (starts, letter) => starts.flatMap((start) => [start + letter, start + letter.toUpperCase()]),
    [''],
  );
  return [...usual, ...mixes];
}
