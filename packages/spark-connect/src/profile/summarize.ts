// A table's summary, from aggregates alone.
import type { Field } from '@autopipe/core';
import { isNumericType, MS_PER_DAY } from '@autopipe/core/internal';
import type { ColumnProfile } from '@autopipe/profile';
import { histogramEdges, type ColumnSummary, type TableSummary } from '@autopipe/profile/internal';
import { sampleSql, type Table } from '../table/schema.js';
import type { Session } from '../transport/session.js';
import { valueOfKey } from './cells.js';
import { countValues, PERCENTS, type Counted, type Frequencies } from './frequencies.js';
import { columnTotals, type Totals } from './totals.js';

/** Up to this many rows, every value is counted. Beyond, a column with many values is counted in a sample this large. */
const COUNTED_ROWS = 250_000;
const MANY_VALUES = 50_000;

const NOTHING: Frequencies = { total: 0, distinct: 0, top: [], examples: [], quantiles: null, bins: [] };

function statistics(
  { field: { type }, edges }: Counted,
  totals: Totals,
  counts: Frequencies,
  scaled: (count: number) => number,
): Partial<ColumnSummary> {
  const { range, whole, mean, stdDev } = totals;
  if (!range || !edges) return {};
  const min = valueOfKey(type, range[0]);
  const max = valueOfKey(type, range[1]);
  const histogram = { edges, counts: counts.bins.slice(0, edges.length - 1).map(scaled) };
  if (!isNumericType(type)) {
    return {
      min,
      max,
      histogram: { ...histogram, edges: edges.map((edge) => (type === 'date' ? edge * MS_PER_DAY : edge / 1000)) },
    };
  }
  const quantiles = counts.quantiles?.map((value, at) => [`p${PERCENTS[at]}`, value] as const);
  return {
    wholeNumbers: whole,
    min,
    max,
    mean,
    stdDev,
    histogram,
    ...(quantiles && { quantiles: Object.fromEntries(quantiles) as ColumnSummary['quantiles'] }),
  };
}

function summaryOf(column: Counted, totals: Totals, counts: Frequencies, rows: number): ColumnSummary {
  const { name, type } = column.field;
  const isEstimate = counts.total < totals.present;
  const scaled = (count: number): number => (isEstimate ? Math.round((count * totals.present) / counts.total) : count);
  const measured = statistics(column, totals, counts, scaled);
  const estimated: (keyof ColumnProfile)[] = [
    ...(['nbDistinctValues', 'uniqueRatio', 'mostFrequentValue', 'frequency', 'topValues'] as const),
    ...(['quantiles', 'histogram'] as const).filter((key) => key in measured),
  ];
  return {
    name,
    origType: type,
    nullCount: rows - totals.present,
    nbDistinctValues: isEstimate
      ? Math.min(totals.present, Math.max(counts.distinct, totals.distinct))
      : counts.distinct,
    // A value that a sample holds once or twice says nothing of how often it comes.
    topValues: counts.top.map(([key, count]) => ({
      value: valueOfKey(type, key),
      count: count < 5 ? count : scaled(count),
    })),
    ...(type === 'double' && { infiniteCount: totals.present - totals.finite }),
    ...(type === 'string' && { examples: counts.examples }),
    ...measured,
    ...(isEstimate && { estimated }),
  };
}

/** `top` says how many of a column's most frequent values are wanted. */
export async function summarize(
  session: Session,
  table: Table,
  rows: number,
  top: (field: Field) => number,
): Promise<TableSummary> {
  const { view, fields } = table;
  const isLarge = rows > COUNTED_ROWS;
  const totals = await columnTotals(session, table, isLarge);
  const columns = fields.map((field, at): Counted => {
    const { range, whole } = totals[at];
    const edges =
      range && field.type !== 'boolean'
        ? histogramEdges({ min: Number(range[0]), max: Number(range[1]), whole })
        : undefined;
    return { field, top: top(field), edges };
  });
  const hasMany = (_: Counted, at: number): boolean => totals[at].distinct > MANY_VALUES;
  const [exact, sampled] = await Promise.all([
    countValues(
      session,
      view,
      columns.filter((column, at) => !hasMany(column, at)),
    ),
    countValues(session, sampleSql(view, COUNTED_ROWS / rows), columns.filter(hasMany)),
  ]);
  const summaries = columns.map((column, at) =>
    summaryOf(column, totals[at], exact.get(column.field) ?? sampled.get(column.field) ?? NOTHING, rows),
  );
  const duplicateColumns = fields.flatMap(({ name }, at) => {
    const first = totals.findIndex(({ fingerprint }) => fingerprint === totals[at].fingerprint);
    return first < at && summaries[at].nbDistinctValues > 1 ? [[name, fields[first].name] as const] : [];
  });
  return { rows, columns: summaries, duplicateColumns };
}
