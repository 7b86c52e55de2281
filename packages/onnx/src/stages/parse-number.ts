// Amounts and clock times in text. The graph reads their usual forms, and stops at any other that we might read.
import { parseNumber } from '@autopipe/auto/stages';
import { numberPatterns, type ParamsOf } from '@autopipe/core/internal';
import { remainder } from '../calendar.js';
import type { Graph } from '../graph/graph.js';
import { doubles, text } from '../graph/tensor.js';
import { casings, concat, cut, digitsValue, matches, pieces } from '../inputs/strings.js';
import { lowering } from '../scope.js';

type Format = ParamsOf<typeof parseNumber>;

/** As in `1 h 30 min 15 s`, or `1 234 567 kg`. Each costs a few nodes. */
const MOST_PIECES = 8;
/** As in `1h 30m 15s`. Each costs a few nodes for each unit. */
const MOST_TERMS = 3;

const DIGITS = '[0-9](?:[0-9.,]*[0-9])?';
const literal = (value: string): string => value.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');

interface Reading {
  /** NaN where the text was not read. */
  readonly value: string;
  /** The place of its first unit. */
  readonly unit?: string;
  /** A pattern for all ASCII text that the stage may be able to read. */
  readonly readable: string;
}

const without = (graph: Graph, x: string, mark: string): string => concat(graph, pieces(graph, x, MOST_PIECES, mark));

function afterPrefix(graph: Graph, x: string, prefix: string, follows = '.*'): { has: string; rest: string } {
  const has = matches(graph, x, literal(prefix) + follows);
  return { has, rest: graph.where(has, pieces(graph, x, 2, prefix)[1], x) };
}

function groupedValue(graph: Graph, digits: string, { decimal }: Format): string {
  const fitsPoint = matches(graph, digits, numberPatterns['.']);
  const fitsComma = matches(graph, digits, numberPatterns[',']);
  const usesComma = decimal === ',' ? fitsComma : graph.op('And', fitsComma, graph.op('Not', fitsPoint));
  const [whole, fraction] = pieces(graph, without(graph, digits, '.'), 2, ',');
  const plain = graph.where(
    usesComma,
    concat(graph, [whole, graph.tensor(text('.')), fraction]),
    without(graph, digits, ','),
  );
  const fits = graph.op('Or', fitsPoint, fitsComma);
  return graph.where(fits, digitsValue(graph, graph.where(fits, plain, text(''))), NaN);
}

interface Unit {
  readonly spelling: string;
  readonly factor: number;
  readonly place: number;
}

/** The first number with a unit after it: its digits, its unit's factor and place, and the text that follows. */
function firstTerm(
  graph: Graph,
  x: string,
  units: readonly Unit[],
): Record<'digits' | 'factor' | 'place' | 'rest', string> {
  let term = { digits: x, factor: graph.tensor(NaN), place: graph.tensor(-1), rest: graph.tensor(text('')) };
  for (const { spelling, factor, place } of units) {
    const has = matches(graph, x, `${DIGITS}${literal(spelling)}([0-9].*)?`);
    const [digits, rest] = pieces(graph, x, 2, spelling);
    term = {
      digits: graph.where(has, digits, term.digits),
      factor: graph.where(has, factor, term.factor),
      place: graph.where(has, place, term.place),
      rest: graph.where(has, rest, term.rest),
    };
  }
  return term;
}

function readAmount(graph: Graph, given: string, p: Format): Reading {
  const named = p.units.flatMap(({ name, factor }, place) => (/^[.,]?$/.test(name) ? [] : [{ name, factor, place }]));
  const units = named.flatMap(({ name, ...unit }) =>
    [...new Set(casings(name, 0))].map((spelling) => ({ spelling, ...unit })),
  );
  const minus = afterPrefix(
    graph,
    graph.where(matches(graph, given, '[.].*'), graph.op('StringConcat', text('0'), given), given),
    '-',
  );
  const unsigned = afterPrefix(graph, minus.rest, '+').rest;

  const barePlace = p.units.findIndex(({ name }) => name === '');
  let rest = unsigned;
  let prefixFactor = graph.tensor(1);
  let prefixPlace = graph.tensor(-1);
  for (const { spelling, factor, place } of units) {
    const prefixed = afterPrefix(graph, unsigned, spelling, '[0-9].*');
    rest = graph.where(prefixed.has, prefixed.rest, rest);
    prefixFactor = graph.where(prefixed.has, factor, prefixFactor);
    prefixPlace = graph.where(prefixed.has, place, prefixPlace);
  }
  const hasPrefix = graph.op('GreaterOrEqual', prefixPlace, 0);
  const isBare = matches(graph, rest, DIGITS);
  const first = firstTerm(graph, rest, units);
  const bareFactor = graph.where(hasPrefix, 1, barePlace < 0 ? NaN : p.units[barePlace].factor);
  let sum = graph.op('Mul', groupedValue(graph, first.digits, p), graph.where(isBare, bareFactor, first.factor));
  rest = first.rest;
  for (let terms = 1; terms < Math.min(MOST_TERMS, named.length); terms++) {
    const term = firstTerm(graph, rest, units);
    const more = graph.op('Add', sum, graph.op('Mul', groupedValue(graph, term.digits, p), term.factor));
    sum = graph.where(graph.op('Equal', rest, text('')), sum, more);
    rest = term.rest;
  }
  const signed = graph.op('Mul', graph.op('Mul', graph.where(minus.has, -1, 1), prefixFactor), sum);
  const anyUnit = `(${p.units.map(({ name }) => literal(name)).join('|')})`;
  const number = `(${[numberPatterns['.'], numberPatterns[',']].map((pattern) => pattern.slice(1, -1)).join('|')})`;
  const namedUnit = `(${named.map(({ name }) => literal(name)).join('|')})`;
  const terms =
    named.length === 0
      ? `${number}${anyUnit}`
      : `${number}${anyUnit}|${namedUnit}${number}|${namedUnit}?(${number}${namedUnit})+`;
  return {
    value: graph.where(graph.op('Equal', rest, text('')), signed, NaN),
    unit: graph.where(hasPrefix, prefixPlace, graph.where(isBare, barePlace, first.place)),
    readable: `(?i)[+-]?(${terms})`,
  };
}

const USUAL_CLOCK = String.raw`(-?\d+days?,?\+?)?-?\d+([:h][0-5]\d(:[0-5]\d)?(\.\d+)?([AaPp][Mm])?|[AaPp][Mm]|h)Z?`;

function readClock(graph: Graph, given: string, { shortClock }: Format): Reading {
  const isUsual = matches(graph, given, USUAL_CLOCK);
  const x = graph.where(isUsual, given, text('0:00'));
  const hasDays = matches(graph, x, '.*day.*');
  const [dayDigits, afterDays] = pieces(graph, x, 2, 'day');
  const days = graph.cast(graph.where(hasDays, dayDigits, text('0')), 'double');
  const signed = ['s', ',', '+'].reduce(
    (rest, mark) => afterPrefix(graph, rest, mark).rest,
    graph.where(hasDays, afterDays, x),
  );
  const minus = afterPrefix(graph, signed, '-');
  const digits = cut(graph, minus.rest, ['Z', 'A', 'a', 'P', 'p']).before;
  const [beforeH, afterH] = pieces(graph, digits, 2, 'h');
  const colons = graph.where(
    matches(graph, digits, '.*h.*'),
    concat(graph, [beforeH, graph.tensor(text(':')), afterH]),
    digits,
  );
  const [first, second, third] = pieces(graph, colons, 3, ':').map((part) => digitsValue(graph, part));
  const afternoon = graph.where(matches(graph, minus.rest, '.*[Pp].*'), 12, 0);
  const lead = graph.where(
    matches(graph, minus.rest, '.*[Mm].*'),
    graph.op('Add', remainder(graph, first, 12), afternoon),
    first,
  );
  const hours = graph.op('Add', lead, graph.op('Div', graph.op('Add', second, graph.op('Div', third, 60)), 60));
  const scale = shortClock === 'minutes' ? graph.where(matches(graph, colons, '.*:.*:.*'), 1, 60) : 1;
  const value = graph.op(
    'Add',
    graph.op('Mul', days, 24),
    graph.op('Div', graph.op('Mul', graph.where(minus.has, -1, 1), hours), scale),
  );
  // The stage's own pattern, less its look-ahead, which RE2 lacks.
  const readable = String.raw`(?i)(-?\d+days?,?\+?)?-?\d+(([:h][0-5]\d(:[0-5]\d)?([.,]\d+)?|h)([ap]\.?m\.?)?|[ap]\.?m\.?)z?`;
  return { value: graph.where(isUsual, value, NaN), readable };
}

/** The format `part` takes a number from between any marks, which ONNX cannot find. `refusals.ts` refuses it. */
export const lowerParseNumber = lowering(parseNumber, (scope, p) => {
  const { graph } = scope;
  const given = concat(graph, pieces(graph, scope.tensor(p.inputCol), MOST_PIECES));
  const words = p.words.flatMap((word, at) => casings(word).map((spelling) => ({ spelling, number: at + 1 })));
  const word = graph.op(
    'Gather',
    doubles([...words.map(({ number }) => number), 0]),
    graph.placeAmong(
      words.map(({ spelling }) => spelling),
      given,
    ),
  );
  const isWord = graph.op('Greater', word, 0);
  const reading = (p.format === 'clock' ? readClock : readAmount)(graph, given, p);
  const value = graph.where(isWord, NaN, reading.value);
  const isGap = graph.op('IsNaN', value);

  const foreign = String.raw`(?s).*(\pN.*[^!-~]|[^!-~].*\pN|[^\PN0-9]).*`;
  const anyWord = p.words.length === 0 ? [] : [`(?i)${p.words.map(literal).join('|')}`];
  const doubts = [reading.readable, foreign, ...anyWord].map((pattern) => matches(graph, given, pattern));
  const isMissed = graph.chain('And', [isGap, graph.op('Not', isWord), graph.chain('Or', doubts)]);
  scope.refuse('error', isMissed, p.inputCol, 'holds a number in a form that ONNX cannot read.');
  scope.set(p.outputCol, value);
  if (p.wordCol !== undefined) scope.set(p.wordCol, word);
  if (p.unitCol !== undefined) scope.set(p.unitCol, graph.where(isGap, -1, reading.unit ?? -1));
});
