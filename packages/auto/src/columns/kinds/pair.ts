import { compacted, numberReader, parseNumber } from '../../stages/columns/parse-number.js';
import { added } from '../feature.js';
import type { ColumnKind } from '../kind.js';
import { describeParsed, detectParsed, fencesFor, prepareParsed, type ParsedDetails } from '../parsed.js';
import { mapTexts, sampleTexts, shareOf } from '../texts.js';
import { MANY_TEXTS, rowsPerValue } from './category.js';

interface PairDetails extends ParsedDetails {
  /** The fences of the numbers after the first. */
  readonly further: readonly number[][];
}

const MEASURE = String.raw`(?:0|[1-9]\d{0,3})(?:[.,]\d+)?`;
const COORDINATE = String.raw`-?\d{1,3}\.\d{2,}`;
const forms = [
  { count: 2, decimal: ',', form: new RegExp(`^${MEASURE}[/x×*+–-]${MEASURE}\\D{0,6}$`) },
  { count: 3, decimal: ',', form: new RegExp(`^${MEASURE}(?:[x×*]${MEASURE}){2}\\D{0,6}$`) },
  { count: 2, decimal: '.', form: new RegExp(`^\\(?${COORDINATE}[,;]${COORDINATE}\\)?$`) },
] as const;
/** The rest are stray words, or cells that were left half filled. */
const MIN_SHARE = 0.9;
const GROUPED = /(?<![\d.,])[1-9]\d{0,2}[.,]\d{3}(?!\d)/;
const HUNDREDS = /(?<![\d.,])\d{3,}(?![\d.,])/;

/** A part's mark is always a decimal one. Beside `800`, that would make `1,200` the smaller number. */
const hasThousandsMarks = (texts: readonly string[]): boolean =>
  texts.some((text) => GROUPED.test(text)) && texts.some((text) => HUNDREDS.test(text));

/** Two or three measurements in one cell: a blood pressure (`120/80`), a gestation (`38+4`), a box (`30x20x10`), or a place (`52.37, 4.89`). */
export const pair: ColumnKind<PairDetails> = {
  name: 'pair',
  detect(evidence) {
    const { column, profile, isMonotone } = evidence;
    const repeats = profile.nbDistinctValues <= MANY_TEXTS && rowsPerValue(evidence) >= 2;
    if (repeats || profile.identifier || isMonotone) return undefined;
    const texts = sampleTexts(column).map(compacted);
    const found = forms.find(({ form }) => shareOf(texts, (text) => form.test(text)) >= MIN_SHARE);
    if (!found || (found.decimal === ',' && hasThousandsMarks(texts))) return undefined;
    const { count, decimal } = found;
    const first = detectParsed(evidence, { format: 'part', decimal });
    const further = Array.from({ length: count - 1 }, (_, at) =>
      fencesFor(mapTexts(column, numberReader({ format: 'part', part: at + 1, decimal }))),
    );
    return first && { ...first, further };
  },
  prepare(feature, names) {
    const { name, format, further } = feature;
    const { stages = [], numbers = [], categories } = prepareParsed(feature, names);
    const columns = further.map((_, at) => added(names, `number${at + 1}`, name));
    const readers = columns.map((outputCol, at) =>
      parseNumber(
        { ...format, inputCol: name, outputCol, part: at + 1, fences: further[at] },
        { id: `number${at + 1}:${name}` },
      ),
    );
    return { stages: [...stages, ...readers], numbers: [...numbers, ...columns], categories };
  },
  describe: (feature) => describeParsed(feature, `the ${feature.further.length + 1} numbers that each value holds`),
};
