// Seeded tables. Those for scoring hold categories and gaps that those for training do not.
import { Frame } from '@autopipe/core';
import { seededRandom } from '@autopipe/core/internal';

const DAY = 86_400_000;

/** Plain names, so that Spark can fit it. */
export function plainTable(length: number, forScoring = false): Frame {
  const random = seededRandom(forScoring ? 2 : 1);
  const pick = <T>(known: T[], unseen: T[] = []): T => {
    const items = forScoring ? [...known, ...unseen] : known;
    return items[random.below(items.length)];
  };
  const rows = Array.from({ length }, () => {
    const x = random.normal();
    const y = random.next() * 10;
    const city = pick(['Oslo', 'Bonn', 'Zürich', 'Pau', 'Rome'], ['Lima']);
    const rooms = pick([1, 2, 3], [7]);
    const grade = pick([1, 2.5, 1e7], [4]);
    const price = 3 * x + y / 2 + rooms + (/^[OPR]/.test(city) ? 4 : 0) + (grade === 1 ? 2 : 0) + random.normal();
    return {
      ...{ x, y, city, rooms, grade, price, lift: random.next() < 0.5, v: [x, 0, y] },
      gappy: random.next() < 0.2 ? null : x + random.normal(),
      floors: random.next() < 0.2 ? null : random.below(6),
      sold: Number(price > 7),
      band: price < 5 ? 'low' : price < 9 ? 'mid' : 'high',
    };
  });
  return Frame.fromRows(rows, { grade: 'double' });
}

export const names = {
  amount: 'net.amount `€`',
  count: "it's ${count}",
  kind: '__THIS__ kind',
  day: 'signed on',
  instant: 'seen "at"',
  note: 'note\\n; --',
  shop: 'select',
} as const;

const kinds = [
  "O'Neil",
  '${java:user.name}',
  '__THIS__',
  'back\\slash',
  'é😀',
  'two\nlines',
  "a''b",
  '50%_',
  '__unknown',
];
const words = [
  'Broken',
  'fine',
  'größe',
  'late',
  'parcel',
  'the',
  'box',
  '42',
  'was',
  'quite',
  'very',
  'red',
  'blue',
  'old',
  'new',
];

/** Every trap of Spark SQL, in names and in values, with dates and gaps that bear on the targets. */
export function awkwardTable(length: number, forScoring = false): Frame {
  const random = seededRandom(forScoring ? 4 : 3);
  const gap = <T>(value: T): T | null => (random.next() < 0.1 ? null : value);
  const rows = Array.from({ length }, () => {
    const amount = gap(Math.exp(random.normal()));
    const count = gap(random.below(20));
    const kind = random.below(kinds.length);
    const day = new Date((random.below(3000) - 1000) * DAY);
    const instant = new Date(random.below(4e9) * 100 - 1e11);
    const note = Array.from({ length: 6 }, () => words[random.below(words.length)]).join(' ');
    const shop = random.below(80);
    const flag = random.next() < 0.5;
    const hour = instant.getUTCHours();
    const value =
      (amount === null ? -2 : Math.min(amount, 4)) +
      (count ?? 0) / 8 +
      2 * (kind % 2) +
      (shop % 3) / 2 +
      (day.getUTCDay() < 2 ? 1.5 : 0) +
      (hour < 9 && flag ? 3 : 0) +
      (note.includes('Broken') ? 2 : 0) +
      random.normal() / 2;
    const isNew = forScoring && random.next() < 0.15;
    return {
      [names.amount]: isNew && flag ? [NaN, Infinity, -Infinity, -1e300][random.below(4)] : amount,
      [names.count]: count,
      [names.kind]: gap(isNew ? 'never seen' : kinds[kind]),
      [names.day]: gap(day),
      [names.instant]: gap(instant),
      [names.note]: gap(`${note}, ${note.slice(0, 9).toUpperCase()}!`),
      [names.shop]: `shop ${isNew ? 'new' : shop}`,
      flag: gap(flag),
      value,
      binary: Number(value > 5),
      several: value < 3.5 ? "it's ${low}" : value < 6 ? 'a.`b`' : '__THIS__\\',
    };
  });
  return Frame.fromRows(rows, { [names.day]: 'date' });
}
