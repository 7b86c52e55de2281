// Tells a row that sums up a table from one of its records.
import { scanNumber } from '@autopipe/core/internal';
import { isBlank, isValueKind, kindOf, type Cells, type Kind } from './cells.js';

const totalLabel =
  /^(?:(?:grand |overall |sub-?)?totals?|total (?:général|general)|sum|summe|gesamt(?:summe|ergebnis)?|insgesamt|totale|totaal|somme|итого|合计|合計)(?: \(.*\))?:?$/i;
/** These are also ordinary values, as in a column of ratings. */
const statisticLabel =
  /^(?:average|avg\.?|mean|median|min(?:imum)?|max(?:imum)?|count|std\.? ?dev\.?|mittelwert|durchschnitt|moyenne|promedio|m[eé]dia|среднее|平均)(?: \(.*\))?:?$/i;

/** Fewer numbers than this add up to another by chance. */
const FEWEST_TERMS = 3;
/** A word that none of so many rows has is no ordinary value, and a number above the sum of so many is no record's. */
const MANY_ROWS = 20;

const labelColumn = (row: Cells): number => row.findIndex((cell) => cell.trim() !== '');

function hasLabel(row: Cells): boolean {
  const label = row[labelColumn(row)].trim();
  return totalLabel.test(label) || statisticLabel.test(label);
}

/** How a row's number stands to those above it. Only a long table's last rows are at hand, so its total exceeds theirs. */
function relation(cell: string, above: readonly Cells[], column: number): 'sum' | 'mean' | 'beyond' | undefined {
  const terms = above.map((row) => scanNumber(row.at(column)?.trim() ?? ''));
  for (const mark of ['point', 'comma'] as const) {
    const text = scanNumber(cell.trim())?.[mark];
    const values = terms.flatMap((term) => (term ? [Number(term[mark])] : []));
    const counted = values.filter((value) => value !== 0).length;
    if (text === undefined || counted < FEWEST_TERMS) continue;
    const value = Number(text);
    const sum = values.reduce((total, term) => total + term, 0);
    const [, decimals = '', power = '0'] = /(?:\.(\d*))?(?:e(.+))?$/.exec(text) ?? [];
    const rounding = 0.5 * 10 ** (Number(power) - decimals.length) + 1e-12 * Math.abs(sum);
    if (Math.abs(value - sum) <= rounding && values.every((term) => term !== value)) return 'sum';
    if (Math.abs(value - sum / values.length) <= rounding) return 'mean';
    if (counted >= MANY_ROWS && value > sum && values.every((term) => term >= 0)) return 'beyond';
  }
  return undefined;
}

/** Whether the row at `at` holds totals or averages of the rows before it. `kinds` are the columns' own. */
export function isTotals(rows: readonly Cells[], at: number, kinds: readonly Kind[]): boolean {
  const row = rows[at];
  const earlier = rows.slice(0, at);
  const own = row.map((cell) => kindOf(cell));
  const first = labelColumn(row);
  if (at === 0 || own.includes('word', first + 1)) return false;
  const label = own[first] === 'word' ? row[first].trim() : undefined;
  if (label !== undefined && earlier.some((other) => other[first] === row[first])) return false;
  if (label !== undefined && totalLabel.test(label)) return true;

  const above = earlier.filter((other) => !isBlank(other) && !hasLabel(other));
  const isAlwaysFilled = (column: number): boolean => above.every((other) => other.at(column)?.trim());
  const hasGap =
    above.length >= FEWEST_TERMS && kinds.some((_, column) => !row.at(column)?.trim() && isAlwaysFilled(column));
  const numbers = [...own.keys()].filter((column) => own[column] === 'number');
  const is =
    (...wanted: unknown[]) =>
    (column: number): boolean =>
      wanted.includes(relation(row[column], above, column));
  if (numbers.length === 0 || own.includes('date') || own.includes('boolean')) return false;
  if (label !== undefined && statisticLabel.test(label)) {
    const isSetOff = isBlank(rows[at - 1]) || hasLabel(rows[at - 1]);
    return isSetOff || hasGap || isValueKind(kinds[first]) || above.length >= MANY_ROWS || numbers.every(is('mean'));
  }
  if (label !== undefined) return (hasGap || numbers.length > 1) && numbers.every(is('sum'));
  if (hasGap) return 2 * numbers.filter(is('sum', 'beyond')).length >= numbers.length;
  return numbers.length > 1 && numbers.every(is('sum', 'beyond'));
}
