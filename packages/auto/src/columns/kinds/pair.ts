import { compacted, numberReader, parseNumber } from '../../stages/columns/parse-number.js';
import { added } from '../feature.js';
import type { ColumnKind } from '../kind.js';
import { fencesFor } from '../parsed.js';
import { mapTexts, sampleTexts, shareOf } from '../texts.js';
import { MANY_TEXTS, rowsPerValue } from './category.js';

interface PairDetails {
  readonly decimal: '.' | ',';
  /** One for each of the numbers. */
  readonly fences: readonly number[][];
}

const MEASURE = String.raw`(?:0|[1-9]\d{0,3})(?:[.,]\d+)?`;
const COORDINATE = String.raw`-?\d{1,3}\.\d{2,}`;
const forms = [
  { count: 2, decimal: ',', form: new RegExp(`^${MEASURE}[/x×*+–-]${MEASURE}\\D{0,6}$`) },
  { count: 3, decimal: ',', form: new RegExp(`^${MEASURE}(?:[x×*]${MEASURE}){2}\\D{0,6}$`) },
  { count: 2, decimal: '.', form: new RegExp(`^\\(?${COORDINATE}[,;]${COORDINATE}\\)?$`) },
] as const;
/** The rest are stray words, which become gaps. */
const MIN_SHARE = 0.9;

/** Two or three measurements in one cell: a blood pressure (`120/80`), a gestation (`38+4`), a box (`30x20x10`), or a place (`52.37, 4.89`). */
export const pair: ColumnKind<PairDetails> = {
  name: 'pair',
  detect(evidence) {
    const { column, profile, isMonotone } = evidence;
    const repeats = profile.nbDistinctValues <= MANY_TEXTS && rowsPerValue(evidence) >= 2;
    if (repeats || profile.identifier || isMonotone) return undefined;
    const texts = sampleTexts(column).map(compacted);
    const found = forms.find(({ form }) => shareOf(texts, (text) => form.test(text)) >= MIN_SHARE);
    if (!found) return undefined;
    const { count, decimal } = found;
    const fences = Array.from({ length: count }, (_, part) =>
      fencesFor(mapTexts(column, numberReader({ format: 'part', part, decimal }))),
    );
    return { role: 'number', levels: 0, decimal, fences };
  },
  prepare({ name, decimal, fences }, names) {
    const numbers = fences.map((_, part) => added(names, `part${part}`, name));
    const stages = numbers.map((outputCol, part) =>
      parseNumber(
        { inputCol: name, outputCol, format: 'part', part, decimal, fences: fences[part] },
        { id: `part${part}:${name}` },
      ),
    );
    return { stages, numbers };
  },
  describe: ({ fences }) => `Used as the ${fences.length} numbers that each value holds.`,
};
