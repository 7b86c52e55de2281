// The units that a column's amounts are written in.
import type { NumberFormat } from '../stages/columns/parse-number.js';

type Units = NonNullable<NumberFormat['units']>;

/** Units that convert into each other: each entry is a factor and its spellings, in lower case. */
type Family = readonly (readonly [factor: number, spellings: string])[];

const durations: Family = [
  [1e-3, 'ms millisecond'],
  [1, 's sec second с сек 秒'],
  [60, 'm min minute мин 分 分钟'],
  [3600, 'h hr hour std ч час 小时 時間'],
  [86_400, 'd dt day tag tage дн 天 日'],
  [604_800, 'w wk week 周'],
  [2_629_800, 'mo mth month мес 个月'],
  [31_557_600, 'y yr year 年'],
];

const ledgerSides: Family = [
  [1, 'dr debit'],
  [-1, 'cr credit'],
];

const families: readonly Family[] = [
  [
    [1e-6, 'μg ug mcg мкг'],
    [1e-3, 'mg milligram мг 毫克'],
    [1, 'g gr gm gram gramme г гр 克'],
    [1e3, 'kg kilo kilogram кг 公斤 千克'],
    [1e6, 't tonne т 吨'],
    [28.349523125, 'oz ounce'],
    [453.59237, 'lb pound'],
    [6350.29318, 'st stone'],
  ],
  [
    [1e-3, 'mm мм 毫米'],
    [1e-2, 'cm см 厘米'],
    [1, 'm meter metre м 米'],
    [1e3, 'km kilometer kilometre км 公里 千米'],
    [0.0254, `in inch inches " '' ″`],
    [0.3048, "ft foot feet ' ′"],
    [0.9144, 'yd yard'],
    [1609.344, 'mi mile'],
  ],
  durations,
  [
    [1e-3, 'ml cc мл 毫升'],
    [1e-2, 'cl'],
    [1e-1, 'dl'],
    [1, 'l ltr liter litre л 升'],
  ],
  [
    [1, 'm² sqm qm м²'],
    [0.09290304, 'sqft ft²'],
    [1e4, 'ha hectare'],
    [4046.8564224, 'ac acre'],
  ],
  [
    [1, 'b byte'],
    [1e3, 'kb'],
    [1e6, 'mb'],
    [1e9, 'gb'],
    [1e12, 'tb'],
    [2 ** 10, 'kib'],
    [2 ** 20, 'mib'],
    [2 ** 30, 'gib'],
  ],
  [
    [1, 'wh'],
    [1e3, 'kwh'],
    [1e6, 'mwh'],
  ],
  ledgerSides,
];

/** These multiply a bare number, where a unit names what it counts. */
const multipliers: Family = [
  [1e3, 'k тыс тыс.'],
  [1e4, '万'],
  [1e5, 'lakh lac'],
  [1e6, 'm mn mio mio. million млн'],
  [1e7, 'cr crore'],
  [1e8, '亿'],
  [1e9, 'b bn billion млрд'],
];

/** An abbreviation may take a plural or a stop, unless that would spell another unit, as `ms` does. */
const spellingsOf = (unit: string): string[] => (/^[a-z]{2,}$/.test(unit) ? [unit, `${unit}s`, `${unit}.`] : [unit]);

const factorsOf = (family: Family): Map<string, number> =>
  new Map(
    family.flatMap(([factor, spellings]) =>
      spellings
        .split(' ')
        .flatMap(spellingsOf)
        .map((name): [string, number] => [name, factor]),
    ),
  );

/** Beside weeks or longer, and nothing shorter than a day, `m` is months, as in `2y 3m`. Other families stay as they are. */
function withMonths(factors: Map<string, number>, seen: readonly string[]): Map<string, number> {
  const day = factors.get('day');
  const week = factors.get('week');
  const month = factors.get('month');
  if (day === undefined || week === undefined || month === undefined) return factors;
  const lengths = seen.filter((unit) => unit !== 'm').flatMap((unit) => factors.get(unit) ?? []);
  const isCalendar = lengths.some((length) => length >= week) && lengths.every((length) => length >= day);
  return isCalendar ? new Map(factors).set('m', month) : factors;
}

/** What else a column shows, to tell a multiplier from a unit that is spelt the same. */
export interface UnitHints {
  /** Whether the amounts have a currency before them. */
  readonly isMoney: boolean;
  /** Whether the bare numbers are far larger than those with a unit, as `850,000` is beside `1.2M`. */
  readonly hasLargeBareNumbers: boolean;
}

/**
 * The units to read a column by, from how often each follows a number in it. `''` counts the bare numbers. Amounts come
 * out in the most frequent unit, and a model that has seen only `kg` also reads `g` and `lb`.
 */
export function unitsFor(counts: ReadonlyMap<string, number>, hints: UnitHints): Units {
  const named = [...counts].filter(([unit]) => unit !== '').sort((a, b) => b[1] - a[1]);
  const bare = { name: '', factor: 1 };
  if (named.length === 0) return [bare];
  const [[main]] = named;
  const covered = (factors: Map<string, number>): number =>
    named.reduce((rows, [unit, count]) => rows + (factors.has(unit) ? count : 0), 0);
  const scales = factorsOf(multipliers);
  const candidates = [...families.map(factorsOf), scales].filter((factors) => factors.has(main));
  const tied = candidates.filter((factors) => candidates.every((other) => covered(factors) >= covered(other)));
  // Money has no metres or bytes, but it may be a credit.
  const isMultiplied = hints.hasLargeBareNumbers || (hints.isMoney && !factorsOf(ledgerSides).has(main));
  const best = isMultiplied && tied.includes(scales) ? [scales] : tied;
  // Without a hint, a lone `m` may be metres, minutes or millions, so it converts to nothing.
  if (best.length !== 1) {
    const stem = main.replace(/(?<=[a-z]{2})[s.]$/, '');
    return [bare, ...[...new Set([main, ...spellingsOf(stem)])].map((name) => ({ name, factor: 1 }))];
  }
  const factors = withMonths(best[0], [...counts.keys()]);
  const base = factors === scales ? 1 : (factors.get(main) ?? 1);
  const units = [...factors].map(([name, factor]) => ({ name, factor: factor / base }));
  // Among several units, a bare number could be in any of them.
  const isOneUnit = named.every(([unit]) => (factors.get(unit) ?? base) === base);
  return (factors === scales ? counts.has('') : isOneUnit) ? [bare, ...units] : units;
}
