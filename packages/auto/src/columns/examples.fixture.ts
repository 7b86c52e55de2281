// One column of each form that people keep, with the effect that it has on a target.
import type { ColumnTypes, Frame, Row } from '@autopipe/core';
import { MONTH_NAMES, seededRandom, type Random } from '@autopipe/core/internal';
import { quickProfile } from '@autopipe/profile/internal';
import { day, pick, table } from '../tables.fixture.js';
import { chooseColumns, type ColumnSettings } from './choose.js';
import { typeColumns } from './type-columns.js';

export interface Example {
  readonly kind: string;
  /** A cell, and its effect, whose deviation is 5 or more. */
  readonly cell: (random: Random, row: number) => readonly [value: Row[string], effect: number];
  readonly type?: ColumnTypes[string];
}

const pad = (value: number, width = 2) => String(value).padStart(width, '0');
const clock = (seconds: number) =>
  `${Math.floor(seconds / 3600)}:${pad(Math.floor(seconds / 60) % 60)}:${pad(seconds % 60)}`;
/** The same arbitrary effect for the same key. */
const effectOf = (key: number) => 10 * seededRandom(key + 1).normal();

function drawn(kind: string, below: number, cell: (draw: number) => ReturnType<Example['cell']>): Example {
  return { kind, cell: (random) => cell(random.below(below)) };
}

function tags(items: readonly string[], write: (some: string[]) => Row[string]): Example {
  return {
    kind: 'list',
    cell(random) {
      const some = random.shuffle(Int32Array.from(items.keys())).slice(0, 1 + random.below(4));
      return [write(Array.from(some, (at) => items[at])), some.reduce((sum, at) => sum + effectOf(at), 0)];
    },
  };
}

function remarks(good: string, bad: string, filler: string, space: string): Example {
  return {
    kind: 'text',
    cell(random) {
      const isGood = random.next() < 0.5;
      const words = Array.from({ length: 5 }, () => pick(random, filler.split(' ')));
      words.splice(random.below(6), 0, pick(random, (isGood ? good : bad).split(' ')));
      return [words.join(space), isGood ? 10 : -10];
    },
  };
}

const dayOf = (days: number) => day(days).toISOString().slice(0, 10);

export const examples: Readonly<Record<string, Example>> = {
  vector: drawn('vector', 1000, (n) => [[n, n % 7], n / 30]),
  'a number': drawn('number', 1e6, (n) => [n / 7, n / 3e4]),
  'a large whole number': drawn('number', 8e8, (n) => [1e8 + n, n / 2e7]),
  'branch numbers': drawn('number', 60, (n) => [1000 + 37 * n, effectOf(n)]),
  'a category': drawn('category', 5, (n) => ['NSEWC'[n], 6 * n]),
  'a date': { ...drawn('date', 300, (n) => [day(n), n / 10]), type: 'date' },
  'a date as digits': drawn('date', 300, (n) => [Number(dayOf(n).replaceAll('-', '')), n / 10]),
  'a month': drawn('date', 40, (n) => [`${2020 + Math.floor(n / 12)}-${pad((n % 12) + 1)}`, n]),
  'a month as digits': drawn('date', 40, (n) => [202001 + 100 * Math.floor(n / 12) + (n % 12), n]),
  'a quarter': drawn('date', 12, (n) => [`Q${(n % 4) + 1} ${2020 + (n >> 2)}`, 3 * n]),
  'a time of day': drawn('time', 86_400, (n) => [clock(n).padStart(8, '0'), n > 6 * 3600 && n < 14 * 3600 ? 20 : 0]),
  'a duration': drawn('time', 400_000, (n) => [clock(n), n / 1e4]),
  'a race time': drawn('time', 3000, (n) => [clock(2000 + n).replace(/^0:/, ''), n / 100]),
  'a unit': drawn('amount', 9000, (n) => [`${n / 10} m²`, n / 300]),
  'mixed units': drawn('amount', 3000, (n) => [
    n < 1000 ? `${n} g` : `${String(n / 1000).replace('.', ',')} kg`,
    n / 100,
  ]),
  'hours and minutes': drawn('amount', 600, (n) => [
    n < 60 ? `${n}min` : `${Math.floor(n / 60)}h ${n % 60}min`,
    n / 20,
  ]),
  'a common word among numbers': drawn('amount', 60, (n) => (n < 50 ? [String(n), n / 2] : ['50plus', 40])),
  'two currencies': drawn('mixed amount', 4000, (n) => [n % 2 ? `$${n / 10}` : `${n / 10} €`, n / 200 + 10 * (n % 2)]),
  'Arabic digits': drawn('amount', 900, (n) => [n.toLocaleString('ar-EG'), n / 30]),
  'Unix time': {
    kind: 'epoch',
    cell: (random, row) => [1_700_006_400 + 3600 * row + random.below(3600), row % 24 < 8 ? 15 : 0],
  },
  'a month in a spreadsheet': drawn('date', 36, (n) => [`${MONTH_NAMES[n % 12]}-${21 + Math.floor(n / 12)}`, n]),
  'a blood pressure': drawn('pair', 3600, (n) => [
    `${100 + (n % 60)}/${50 + Math.floor(n / 60)}`,
    ((n % 60) - n / 60) / 2,
  ]),
  'a list of codes': tags('A10 A11 B10 B11 C10 C11 D10 D11'.split(' '), (some) => some.join(';')),
  'an array': tags(['sea view', 'lift', 'pets', 'garden', 'desk', 'cot', 'bath'], (some) => some),
  Greek: remarks('τέλειος καλός', 'χάλια αργός', 'δέμα σήμερα χρώμα τιμή κουτί σπίτι φίλος πάλι', ' '),
  Japanese: remarks('満足 最高', '故障 残念', '荷物 きょう 色 値段 箱 注文 友達 また', ''),
  Lao: remarks('ດີຫຼາຍ ພໍໃຈ', 'ເສຍຫາຍ ຜິດຫວັງ', 'ຮ້ານ ມື້ນີ້ ສີ ລາຄາ ກ່ອງ ບ້ານ ເພື່ອນ ສິນຄ້າ', ''),
  'a postcode': drawn('code', 80_000, (n) => [pad(n, 5), effectOf(Math.floor(n / 1e4))]),
  'an article number': drawn('code', 6e6, (n) => [`${'KLMNPR'[n % 6]}X-${pad(n, 7)}`, effectOf(n % 6)]),
};

/** The example as `x`, beside another column. The target `y` has noise of deviation 1. */
export const exampleTable = ({ cell, type }: Example, rows: number, seed = 1): Frame =>
  table(
    rows,
    (random, row) => {
      const [x, effect] = cell(random, row);
      const other = random.next();
      return { x, other, y: 100 + effect + 4 * other + random.normal() };
    },
    { seed, types: type ? { x: type } : {} },
  );

/** What training decides about a table whose target is the number `y`, or with `classes` the class index `y`. */
export function decide(given: Frame, more: Partial<ColumnSettings> = {}, classes: string[] = []) {
  const settings = { target: 'y', drop: [], keep: [], ...more };
  const { frame } = typeColumns(given, settings);
  const label = Float64Array.from(frame.select('y').toRows(), ({ y }) => Number(y));
  return { frame, ...chooseColumns({ frame, label, classes, profile: quickProfile(frame), settings }) };
}
