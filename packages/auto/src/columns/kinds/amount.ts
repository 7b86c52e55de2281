import { quote } from '@autopipe/core/internal';
import {
  amountTerms,
  compacted,
  decimalMarks,
  firstUnit,
  numberReader,
  type NumberFormat,
} from '../../stages/columns/parse-number.js';
import type { ColumnKind, Detected, Evidence } from '../kind.js';
import { describeParsed, detectParsed, prepareParsed, type ParsedDetails } from '../parsed.js';
import { textCounts } from '../texts.js';
import { unitsFor } from '../units.js';
import { repeatingLevels, rowsPerValue } from './category.js';

interface AmountDetails extends ParsedDetails {
  /** The unit that the numbers come out in, if they have one. */
  readonly unit?: string;
}

/** Only these may stand before an amount, since `A12` is a code. */
export const CURRENCY = /^(?:[a-z]{0,2}\p{Sc}|rs\.?|rm|rp\.?|kr\.?|ksh|usd|eur|gbp|chf|inr|aed)$/u;
const ISO_DURATION_OPENINGS = ['p', 'pt'];
/** A longer word after a number begins a sentence or an address. */
export const LONGEST_UNIT = 12;
/** Fewer texts than this share with a unit, among bare numbers, are stray words such as `50plus`. */
const MIN_UNIT_SHARE = 0.2;
/** Bare numbers this many times as large as those with a unit are written out in full. Millimetres would give 1,000. */
const WRITTEN_OUT_RATIO = 3000;

type Counts = Map<string, number>;

const add = (counts: Counts, key: string): void => void counts.set(key, (counts.get(key) ?? 0) + 1);
const mostFrequent = (counts: Counts): string | undefined => [...counts].sort((a, b) => b[1] - a[1]).at(0)?.[0];

/** `terms` are the column's numbers, each with the unit after it. */
function hasLargeBareNumbers(terms: readonly (readonly [digits: string, unit: string])[], decimal: '.' | ','): boolean {
  const bare = terms.filter(([, unit]) => unit === '');
  const others = terms.filter(([, unit]) => unit !== '');
  if (bare.length === 0 || others.length === 0) return false;
  const read = numberReader({ decimal });
  const median = (some: typeof terms): number =>
    Float64Array.from(some, ([digits]) => read(digits)).sort()[some.length >> 1];
  return median(bare) > WRITTEN_OUT_RATIO * median(others);
}

/** How these distinct texts write their amounts, if most of them begin with a number. `shown` is what the reader found. */
export function amountFormat(
  texts: readonly string[],
  shown?: '.' | ',',
): (NumberFormat & { unit?: string }) | undefined {
  const suffixes: Counts = new Map();
  const prefixes: Counts = new Map();
  const marks: Counts = new Map();
  const allTerms: [digits: string, unit: string][] = [];
  let amounts = 0;
  let withUnit = 0;
  for (const text of texts) {
    const { prefix, terms } = amountTerms(compacted(text));
    const isDuration = ISO_DURATION_OPENINGS.includes(prefix) && terms.every(([, unit]) => unit !== '');
    if (prefix !== '' && !CURRENCY.test(prefix) && !isDuration) continue;
    if (terms.length === 0 || terms.some(([, unit]) => unit.length > LONGEST_UNIT)) continue;
    amounts++;
    if (terms[0][1] !== '') withUnit++;
    if (prefix !== '') add(prefixes, prefix);
    for (const [digits, unit] of terms) {
      allTerms.push([digits, unit]);
      add(suffixes, unit);
      const fits = decimalMarks(digits);
      if (fits['.'] !== fits[',']) add(marks, fits['.'] ? '.' : ',');
    }
  }
  if (2 * amounts < texts.length || amounts === 0) return undefined;
  const hasUnits = withUnit >= MIN_UNIT_SHARE * amounts;
  const decimal = shown ?? (mostFrequent(marks) === ',' ? ',' : '.');
  const currency = [...prefixes.keys()].find((prefix) => CURRENCY.test(prefix));
  const units = unitsFor(hasUnits ? suffixes : new Map(), {
    isMoney: currency !== undefined,
    hasLargeBareNumbers: hasUnits && hasLargeBareNumbers(allTerms, decimal),
  });

  const openings = currency === undefined ? ISO_DURATION_OPENINGS.filter(() => prefixes.size > 0) : [currency];
  return {
    decimal,
    units: [...units, ...openings.map((name) => ({ name, factor: 1 }))],
    unit: currency ?? units.find(({ name, factor }) => name !== '' && factor === 1 && suffixes.has(name))?.name,
  };
}

function detect(evidence: Evidence): Detected<AmountDetails> | undefined {
  const { column, profile, isMonotone } = evidence;
  const texts = [...textCounts(column).keys()];
  const spelling = column.attributes?.spelling;
  const written = profile.identifier ? undefined : amountFormat(texts, spelling?.decimal);
  if (!written) return undefined;
  const currencies = new Set(
    texts.map((text) => firstUnit(compacted(text)) ?? '').filter((unit) => CURRENCY.test(unit)),
  );
  if (currencies.size > 1) return undefined;
  const { unit, ...format } = written;
  const found = detectParsed(evidence, format);
  if (!found || spelling?.mostly || isMonotone || written.units?.some(({ name }) => name !== ''))
    return found && { ...found, unit };
  // Bare numbers are text for a reason: they have leading zeros or spaces, or the user said so.
  const isCode = texts.some((text) => /^0\d|^\+|\d \d/.test(text)) || texts.every((text) => /^\d+$/.test(text));
  if (isCode) return undefined;
  if (found.format.words?.length || rowsPerValue(evidence) < 2) return found;
  return { ...found, levels: repeatingLevels(evidence) };
}

/** Numbers with a unit, such as `292.1 kg` or `1h 30m`, and numbers among which a few words are common. */
export const amount: ColumnKind<AmountDetails> = {
  name: 'amount',
  detect,
  prepare: (feature, names) => prepareParsed(feature, names),
  describe: (feature) =>
    describeParsed(feature, feature.unit === undefined ? 'a number' : `a number of ${quote(feature.unit)}`),
};
