// Seeded synthetic tables, as JSON that both Spark and Autopipe read.
import type { DataType } from '@autopipe/core';
import { seededRandom, type Random } from '@autopipe/core/internal';

/** In a double column, what JSON lacks is text that `Number` and Python's `float` both read. */
export type Cell = number | string | boolean | null;
export type Table = Record<string, { type: DataType; values: Cell[] }>;

const round = (value: number) => Math.round(value * 1e4) / 1e4;
const times = <T>(length: number, make: (row: number) => T) => Array.from({ length }, (_, row) => make(row));

function tableOf(rows: Record<string, Cell>[], types: Record<string, DataType> = {}): Table {
  const names = Object.keys(rows[0]);
  return Object.fromEntries(
    names.map((name) => [name, { type: types[name] ?? 'double', values: rows.map((row) => row[name]) }]),
  );
}

/** Ties in frequency, gaps, a constant, and texts whose UTF-8 and UTF-16 orders differ. */
function mixed(): Table {
  const random = seededRandom(1);
  const cities = ['Oslo', 'bern', '😀', 'Ａ', 'Oslo', 'Zürich', ' ', '__proto__', 'bern', 'Oslo'];
  const rows = times(40, (row) => ({
    id: row,
    city: cities[row % 10],
    cityGaps: row % 7 === 3 ? null : ['', ...cities][row % 5],
    size: [10, -3, 0, 2, 10][row % 5],
    sizeGaps: row % 6 === 1 ? null : random.below(9) - 6,
    long: ['9007199254740993', '-5', '9007199254740992'][row % 3],
    longGaps: row % 5 === 2 ? null : String(random.below(1000)),
    rate: [0.5, 1e7, 1e-4, 1, 0, '-0', -2.5, 123456.75][row % 8],
    grade: [3, 1.5, 7][row % 3],
    x: round(3 * random.normal()),
    xGaps: row % 9 === 2 ? null : row % 9 === 5 ? 'NaN' : round(random.normal()),
    tied: [1, 1, 1, 2, 2, 5, 5, 5][random.below(8)],
    constant: 0.1,
    zero: 0,
    rare: row % 8 === 0 ? round(random.next()) : 0,
    empty: null,
    flag: row % 3 === 0,
    index: [0, 1, 3, 1][row % 4],
    indexGaps: row % 6 === 4 ? null : row % 3,
    label: random.below(2),
    y: row % 11 === 6 ? null : round(10 + 4 * random.normal()),
  }));
  const [string, int32, int64] = ['string', 'int32', 'int64'] as const;
  const integers = { id: int32, size: int32, sizeGaps: int32, long: int64, longGaps: int64 };
  return tableOf(rows, { ...integers, city: string, cityGaps: string, flag: 'boolean' });
}

/** The first rows of a table, with a quarter of each column's cells replaced. */
function spoilt(table: Table, replace: (type: DataType, row: number) => Cell | undefined): Table {
  const entries = Object.entries(table).map(([name, { type, values }], place) => {
    const cells = values.slice(0, 8).map((value, row) => {
      const other = name !== 'id' && (row + place) % 4 === 0 ? replace(type, row) : undefined;
      return other === undefined ? value : other;
    });
    return [name, { type, values: cells }];
  });
  return Object.fromEntries(entries);
}

function unseenValue(type: DataType, row: number): Cell | undefined {
  if (type === 'string') return row < 4 ? 'Lima' : 'constructor';
  return type === 'boolean' ? undefined : type === 'int64' ? '77' : row < 4 ? 77 : -41;
}

const pickOne = <T>(random: Random, items: T[]) => items[random.below(items.length)];

/** Correlated features on unlike scales, a category, a constant, weights, folds and three kinds of label. */
function linear(): Table {
  const random = seededRandom(2);
  const rows = times(120, (row) => {
    const a = random.normal();
    const b = random.normal();
    const c = random.normal();
    const city = pickOne(random, ['north', 'south', 'west']);
    const signal = 1.2 * a - 0.8 * b + (city === 'west' ? 0.7 : 0);
    const third = b + c + 1.5 * random.normal() > 0.8;
    return {
      a: round(1 + a),
      b: round(3 * b + a),
      c: round(0.5 * c - 0.5),
      constant: 2,
      city,
      weight: round(0.2 + 2 * random.next()),
      fold: row % 3,
      y: round(4 + 2 * signal + random.normal() * (row % 15 === 0 ? 6 : 1)),
      binary: signal + 1.5 * random.normal() > 0.3 ? 1 : 0,
      three: third ? 2 : signal + 1.5 * random.normal() > 0 ? 1 : 0,
    };
  });
  return tableOf(rows, { city: 'string', fold: 'int32' });
}

/** Predictions to evaluate, with tied scores, and a class that is never predicted. */
function predictions(): Table {
  const random = seededRandom(3);
  const rows = times(200, () => {
    const y = round(5 + random.normal());
    const binary = random.below(2);
    const label = random.below(4);
    const odds = times(4, (k) => random.next() + (k === label ? 0.4 : 0));
    const total = odds.reduce((sum, value) => sum + value);
    return {
      y,
      estimate: round(0.8 * y + 0.5 * random.normal()),
      binary,
      score: Math.round(4 * (binary + random.normal())) / 4,
      label,
      prediction: odds.indexOf(Math.max(...odds.slice(0, 3))),
      ...Object.fromEntries(odds.map((value, k) => [`p${k}`, value / total])),
      weight: round(3 * random.next()),
    };
  });
  return tableOf(rows);
}

/** Steps, an interaction, a category of twelve levels, and noise columns. */
function curved(seed: number, length: number): Table {
  const random = seededRandom(seed);
  const rows = times(length, () => {
    const [a, b, c, d, e] = times(5, () => round(random.next()));
    const group = random.below(12);
    const signal = 2 * Math.sin(3 * a * b) + 4 * (c - 0.5) ** 2 + (((group * 7) % 12) - 5.5) / 6;
    const noisy = signal + 0.4 * random.normal();
    const classes = { binary: noisy > 1.5 ? 1 : 0, three: noisy > 2 ? 2 : noisy > 1 ? 1 : 0 };
    return { a, b, c, d, e, group: `g${group}`, y: round(noisy), ...classes };
  });
  return tableOf(rows, { group: 'string' });
}

/** Every pair of awkward numbers, beside every pair of truth values. */
function operands(): Table {
  const numbers = [null, 'NaN', '-Infinity', -1, 0, 2.5];
  const truths = [null, false, true];
  const rows = times(36, (row) => ({
    id: row,
    a: numbers[row % 6],
    b: numbers[Math.floor(row / 6)],
    p: truths[row % 3],
    q: truths[Math.floor(row / 3) % 3],
    city: [null, 'Oslo', 'oslo', ''][row % 4],
  }));
  return tableOf(rows, { id: 'int32', p: 'boolean', q: 'boolean', city: 'string' });
}

function instants(): Table {
  const rows = [
    ...['1970-01-01T00:00:00Z', '1969-12-31T23:59:59.500Z', '2000-02-29T12:30:00Z', '1900-03-01T00:00:01Z'],
    ...['2024-12-31T23:59:59.999Z', '2100-02-28T07:00:00Z', '1600-01-01T01:00:00Z', null],
  ].map((at, id) => ({ id, at, on: at && at.slice(0, 10) }));
  return tableOf(rows, { id: 'int32', at: 'timestamp', on: 'date' });
}

export const tables = {
  mixed: mixed(),
  clean: spoilt(mixed(), () => undefined),
  nulls: spoilt(mixed(), () => null),
  nans: spoilt(mixed(), (type) => (type === 'double' ? 'NaN' : undefined)),
  zeros: spoilt(mixed(), (type) => (type === 'double' ? 0 : undefined)),
  unseen: spoilt(mixed(), unseenValue),
  operands: operands(),
  instants: instants(),
  linear: linear(),
  predictions: predictions(),
  curved: curved(4, 3000),
  heldOut: curved(5, 10_000),
};

export type TableName = keyof typeof tables;
