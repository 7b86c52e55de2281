// The stages that Spark ML lacks and SQL can do.
import type { Expression } from '@autopipe/core';
import {
  counted,
  datePartColumns,
  expressionColumns,
  type FittedStage,
  type PlacedStage,
} from '@autopipe/core/internal';
import { datePartSql, expressionSql, sqlDouble, sqlString } from '@autopipe/spark-model/internal';
import { columnSql } from '../table/names.js';
import { presentSql, rowsOf, withArrays } from '../table/schema.js';
import { SEED_OFFSETS } from '../table/seeds.js';
import type { StageContext, RemoteStage } from './remote.js';

const withState = (stage: PlacedStage, state: unknown = null): Promise<FittedStage> =>
  Promise.resolve({ ...stage, fitted: { state } });

type Added = readonly (readonly [name: string, sql: string])[];

const adding = (columns: Added, view: string): string =>
  `SELECT *, ${columns.map(([name, sql]) => `${sql} AS ${columnSql(name)}`).join(', ')} FROM ${view}`;

function datePartsSql(stage: PlacedStage, { types }: StageContext): Added {
  const params = stage.params as unknown as Parameters<typeof datePartColumns>[0];
  const type = types.get(params.inputCol) === 'date' ? 'date' : 'timestamp';
  return datePartColumns(params, type).map(({ part, name }) => [
    name,
    datePartSql(part, columnSql(params.inputCol), type),
  ]);
}

export function sqlStage(stage: PlacedStage, context: StageContext): RemoteStage {
  const { session, types } = context;
  const fetch = (): Promise<FittedStage> => withState(stage);
  if (stage.definition.kind === 'DateParts') {
    return { fetch, transform: (view) => session.view(adding(datePartsSql(stage, context), view)) };
  }
  const expressions = Object.entries(stage.params.columns as Record<string, Expression>);
  const vectors = [...new Set(expressions.flatMap(([, one]) => expressionColumns(one)))].filter(
    (name) => types.get(name) === 'vector',
  );
  const arrayOf = (name: string): string => `_autopipe_slots_${vectors.indexOf(name)}`;
  const columns = expressions.map(([output, expression]) => {
    const sql = expressionSql(expression, (name) => ({
      sql: columnSql(name),
      type: types.get(name) ?? 'double',
      slot: (at) => `${arrayOf(name)}[${at}]`,
    }));
    return [output, sql] as const;
  });
  async function transform(view: string): Promise<string> {
    const arrays = vectors.map((name) => [arrayOf(name), columnSql(name)] as const);
    return session.view(
      adding(columns, arrays.length > 0 ? await session.view(withArrays(rowsOf(view), arrays)) : view),
    );
  }
  return { fetch, transform };
}

interface BalanceParams {
  readonly labelCol: string;
  readonly outputCol: string;
  readonly weightCol?: string;
  readonly ratio: number;
  readonly seed?: number;
}

/** ClassWeights, OverSampler or UnderSampler. The samplers draw each row by itself, so their counts are near the goal. */
export async function balancingStage(
  stage: PlacedStage,
  { session, view, types, seed: jobSeed }: StageContext,
): Promise<RemoteStage> {
  const { labelCol, outputCol, weightCol, ratio, seed = jobSeed } = stage.params as unknown as BalanceParams;
  const { kind } = stage.definition;
  const label = `string(${presentSql({ name: labelCol, type: types.get(labelCol) ?? 'double' })})`;
  const weight = weightCol === undefined ? '1D' : `double(${columnSql(weightCol)})`;
  const classes = stage.fitted
    ? []
    : await session.query<[string, number]>(
        `SELECT ${label}, sum(${weight}) FROM ${view} WHERE ${label} IS NOT NULL GROUP BY 1 ORDER BY 1`,
      );
  const sizes = classes.map(([, size]) => size);
  const byClass = (factors: readonly number[]): string =>
    factors.length === 0
      ? '1D'
      : `CASE ${label} ${classes.map(([name], at) => `WHEN ${sqlString(name)} THEN ${sqlDouble(factors[at])}`).join(' ')} ELSE 1D END`;
  const total = sizes.reduce((sum, size) => sum + size, 0);
  if (kind === 'ClassWeights') {
    const weights = sizes.map((size) => (size > 0 ? total / sizes.filter((one) => one > 0).length / size : 1));
    return {
      fetch: () =>
        withState(
          stage,
          stage.fitted?.state ?? { classes: classes.map(([name]) => name), weights: Float64Array.from(weights) },
        ),
      transform: (rows) => session.view(adding([[outputCol, '1D']], rows)),
      transformTraining: (rows) => session.view(adding([[outputCol, `${weight} * ${byClass(weights)}`]], rows)),
    };
  }
  const copies = sizes.map((size) =>
    kind === 'OverSampler'
      ? Math.max(1, (ratio * Math.max(...sizes)) / size)
      : Math.min(1, Math.min(...sizes) / ratio / size),
  );
  const count = Math.round(total - sizes.reduce((sum, size, at) => sum + size * copies[at], 0));
  if (count > 0) {
    session.warn({
      code: 'under-sampled',
      column: labelCol,
      count,
      message: `Under-sampling left out about ${counted(count, 'training row')} of ${total}.`,
    });
  }
  const resampled = (rows: string): string =>
    `SELECT * EXCEPT (_autopipe_copies, _autopipe_copy) FROM (SELECT *, explode(array_repeat(0, _autopipe_copies)) AS _autopipe_copy
    FROM (SELECT *, int(${byClass(copies)} + rand(${seed + SEED_OFFSETS.copies}L)) AS _autopipe_copies FROM ${rows}))`;
  return {
    fetch: () => withState(stage),
    transform: (rows) => Promise.resolve(rows),
    transformTraining: (rows) => session.view(resampled(rows)),
  };
}
