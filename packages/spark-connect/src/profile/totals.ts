// The first pass of a profile: what plain aggregates can tell of each column.
import type { Field } from '@autopipe/core';
import { finiteSql, type Table } from '../table/schema.js';
import type { Session } from '../transport/session.js';
import { keySql, quantitySql } from './cells.js';

export interface Totals {
  readonly present: number;
  readonly finite: number;
  /** As keys. */
  readonly range?: readonly [min: string, max: string];
  readonly mean: number;
  readonly stdDev: number;
  readonly whole: boolean;
  /** An estimate, made only of a large table. */
  readonly distinct: number;
  /** Equal for columns that are. */
  readonly fingerprint: string;
}

/** Spark generates code for each aggregate, which a wider query would make too long to compile. */
const COLUMNS_PER_QUERY = 40;
/** The relative error of the estimated distinct counts. */
const DISTINCT_ERROR = 0.02;

const valueSql = (field: Field): string => quantitySql(field) ?? keySql(field);

/** A hash passes over nulls, so where they stand is hashed too. */
const rowHashSql = (fields: readonly Field[]): string =>
  `xxhash64(${fields.map((field) => `${valueSql(field)}, isnull(${valueSql(field)})`).join(', ')})`;

type Row = [number, number, string | null, string, number | null, number | null, boolean | null, number, string];

/** Null for what is no finite number or time. */
function finiteQuantitySql(field: Field, value: string): string {
  if (field.type === 'double') return finiteSql(value);
  return quantitySql(field) ? value : 'double(NULL)';
}

function aggregates(field: Field, at: number, isLarge: boolean): string[] {
  const value = `v${at}`;
  const finite = finiteQuantitySql(field, value);
  const isWhole = field.type === 'double' ? `bool_and(${finite} = rint(${finite}))` : 'true';
  return [
    `count(${value})`,
    `count(${finite})`,
    `string(min(${finite}))`,
    `string(max(${finite}))`,
    `avg(double(${finite}))`,
    `stddev_samp(double(${finite}))`,
    isWhole,
    isLarge ? `approx_count_distinct(${value}, ${DISTINCT_ERROR})` : '0',
    `string(sum(shiftright(xxhash64(${value}, line), 33)))`,
  ];
}

export async function columnTotals(session: Session, { view, fields }: Table, isLarge: boolean): Promise<Totals[]> {
  const totals: Totals[] = [];
  for (let from = 0; from < fields.length; from += COLUMNS_PER_QUERY) {
    const some = fields.slice(from, from + COLUMNS_PER_QUERY);
    const [cells] = await session.query(
      `SELECT ${some.flatMap((field, at) => aggregates(field, at, isLarge)).join(', ')}
      FROM (SELECT ${some.map((field, at) => `${valueSql(field)} AS v${at}`).join(', ')}, ${rowHashSql(fields)} AS line FROM ${view})`,
    );
    const width = cells.length / some.length;
    some.forEach(({ type }, at) => {
      const [present, finite, min, max, mean, stdDev, whole, distinct, hash] = cells.slice(
        at * width,
        (at + 1) * width,
      ) as Row;
      const range = min === null ? undefined : ([min, max] as const);
      const fingerprint = `${type} ${present} ${hash}`;
      totals.push({
        present,
        finite,
        range,
        mean: mean ?? 0,
        stdDev: stdDev ?? 0,
        whole: whole ?? false,
        distinct,
        fingerprint,
      });
    });
  }
  return totals;
}

export async function countDuplicateRows(session: Session, { view, fields }: Table): Promise<number> {
  const [[count]] = await session.query<[number]>(
    `SELECT count(*) - count(DISTINCT ${rowHashSql(fields)}) FROM ${view}`,
  );
  return count;
}
