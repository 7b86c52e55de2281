import { compacted, firstUnit } from '../../stages/columns/parse-number.js';
import { added } from '../feature.js';
import type { ColumnKind } from '../kind.js';
import { describeParsed, detectParsed, prepareParsed, type ParsedDetails } from '../parsed.js';
import { sampleTexts, tokenCounts } from '../texts.js';
import { amountFormat, CURRENCY, LONGEST_UNIT } from './amount.js';

/** With more, what follows the number is a name, and the column is text. */
const MOST_UNITS = 8;

/** Amounts in a few units that do not convert, such as `$5` beside `5 €`: the number, and its unit as a category. */
export const mixedAmount: ColumnKind<ParsedDetails> = {
  name: 'mixed amount',
  detect(evidence) {
    const { column, profile, isMonotone } = evidence;
    const texts = sampleTexts(column).map(compacted);
    const written = profile.identifier || isMonotone ? undefined : amountFormat(texts);
    if (!written) return undefined;
    const unitOf = (text: string): Set<string> => {
      const unit = firstUnit(text);
      const isUnit = unit !== undefined && unit.length <= LONGEST_UNIT && (/^\W?\d/.test(text) || CURRENCY.test(unit));
      return new Set(isUnit && !/^[-./:,;|]$/.test(unit) ? [unit] : []);
    };
    const units = [...tokenCounts(texts, unitOf).keys()].map((name) => ({ name, factor: 1 }));
    if (units.length < 2 || units.length > MOST_UNITS) return undefined;
    return detectParsed(evidence, { decimal: written.decimal, units });
  },
  prepare(feature, names) {
    const unitCol = added(names, 'unit', feature.name);
    const parts = prepareParsed(feature, names, unitCol);
    const unit = { column: unitCol, levels: feature.format.units?.length ?? 0 };
    return { ...parts, categories: [...(parts.categories ?? []), unit] };
  },
  describe: (feature) => describeParsed(feature, 'a number and its unit, since the units do not convert'),
};
