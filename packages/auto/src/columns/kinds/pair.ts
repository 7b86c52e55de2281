import { compacted, parseNumber } from '../../stages/columns/parse-number.js';
import { added } from '../feature.js';
import type { ColumnKind } from '../kind.js';
import { sampleTexts, shareOf } from '../texts.js';
import { MANY_TEXTS, rowsPerValue } from './category.js';

const MEASURE = String.raw`(?:0|[1-9]\d{0,3})(?:[.,]\d+)?`;
const COORDINATE = String.raw`-?\d{1,3}\.\d{2,}`;
const forms = [
  { count: 2, decimal: ',', form: new RegExp(`^${MEASURE}[/x×*]${MEASURE}\\D{0,6}$`) },
  { count: 3, decimal: ',', form: new RegExp(`^${MEASURE}(?:[x×*]${MEASURE}){2}\\D{0,6}$`) },
  { count: 2, decimal: '.', form: new RegExp(`^\\(?${COORDINATE}[,;]${COORDINATE}\\)?$`) },
] as const;
/** The rest are stray words, which become gaps. */
const MIN_SHARE = 0.9;

/** Two or three measurements in one cell: a blood pressure (`120/80`), a box (`30x20x10`), or a place (`52.37, 4.89`). */
export const pair: ColumnKind<{ readonly count: number; readonly decimal: '.' | ',' }> = {
  name: 'pair',
  detect(evidence) {
    const { column, profile, isMonotone } = evidence;
    const repeats = profile.nbDistinctValues <= MANY_TEXTS && rowsPerValue(evidence) >= 2;
    if (repeats || profile.identifier || isMonotone) return undefined;
    const texts = sampleTexts(column).map(compacted);
    const found = forms.find(({ form }) => shareOf(texts, (text) => form.test(text)) >= MIN_SHARE);
    return found && { role: 'number', levels: 0, count: found.count, decimal: found.decimal };
  },
  prepare({ name, count, decimal }, names) {
    const numbers = Array.from({ length: count }, (_, part) => added(names, `part${part}`, name));
    const stages = numbers.map((outputCol, part) =>
      parseNumber({ inputCol: name, outputCol, format: 'part', part, decimal }, { id: `part${part}:${name}` }),
    );
    return { stages, numbers };
  },
  describe: ({ count }) => `Used as the ${count} numbers that each value holds.`,
};
