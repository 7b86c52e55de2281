// The stages that work on numbers and dates.
import type { Expression } from '@autopipe/core';
import { datePartColumns, pairsOf } from '@autopipe/core/internal';
import { sparkStage } from '../saved/stage.js';
import { datePartSql } from '../sql/date-parts.js';
import { expressionSql, type SqlColumn } from '../sql/expression.js';
import { NAN, sqlDouble } from '../sql/quoting.js';
import type { PairParams } from './categories.js';
import type { Lowering } from './scope.js';

type Edges = ArrayLike<number | string>;

export const dateParts: Lowering<Parameters<typeof datePartColumns>[0]> = (scope, p) => {
  const type = scope.type(p.inputCol) === 'date' ? 'date' : 'timestamp';
  for (const { part, name } of datePartColumns(p, type))
    scope.set(name, datePartSql(part, scope.column(p.inputCol), type));
};

export const derive: Lowering<{ columns: Record<string, Expression> }> = (scope, { columns }) => {
  const columnOf = (name: string): SqlColumn => ({
    sql: scope.column(name),
    type: scope.type(name),
    slot: (index) => scope.vector(name).slot(index),
  });
  for (const [name, expression] of Object.entries(columns)) {
    scope.set(
      name,
      expressionSql(expression, columnOf, (sql) => scope.plan.column(sql)),
    );
  }
};

export const imputer: Lowering<PairParams & { missingValue: number | string }, { surrogates: Float64Array }> = (
  scope,
  p,
  state,
) => {
  const { inputCols, outputCols } = pairsOf(p);
  const missing = Number(p.missingValue);
  inputCols.forEach((name, at) => {
    const x = scope.number(name);
    const type = scope.type(outputCols[at]);
    const surrogate = state.surrogates[at];
    const [fill, own] =
      type === 'double'
        ? [sqlDouble(surrogate), x]
        : [`${BigInt(Math.trunc(surrogate))}${type === 'int64' ? 'L' : ''}`, scope.column(name)];
    const complete = Number.isNaN(missing) && !Number.isNaN(surrogate);
    scope.set(outputCols[at], `IF(${x} IS NULL OR ${x} = ${sqlDouble(missing)}, ${fill}, ${own})`, complete);
  });
};

/** Also a fitted QuantileDiscretizer, whose edges are its state. */
export const bucketizer: Lowering<
  PairParams & { splits?: Edges; splitsArray?: Edges[] },
  { splitsArray: Edges[] } | null
> = (scope, p, state) => {
  const { plan } = scope;
  const { inputCols: names, outputCols: results } = pairsOf(p);
  const splitsArray = (state?.splitsArray ?? p.splitsArray ?? [p.splits ?? []]).map((edges) =>
    Array.from(edges, Number),
  );
  for (const name of names) {
    const x = scope.number(name);
    scope.refuse(
      p.handleInvalid,
      `isnan(${x})${p.handleInvalid === 'skip' ? ` OR ${x} IS NULL` : ''}`,
      name,
      'is NaN.',
    );
  }
  const inputCols = names.map((name, at) => {
    const x = scope.number(name);
    const edges = splitsArray[at];
    const low = edges[0];
    const high = edges[edges.length - 1];
    if (low === -Infinity && high === Infinity) return x;
    const outside = `NOT isnan(${x}) AND (${x} < ${sqlDouble(low)} OR ${x} > ${sqlDouble(high)})`;
    scope.refuse('error', outside, name, `is outside the splits, ${low} to ${high}.`);
    return plan.column(`IF(${outside}, ${NAN}, ${x})`);
  });
  const outputCols = results.map(() => plan.name());
  plan.run(
    inputCols,
    outputCols,
    sparkStage('feature.Bucketizer', { inputCols, outputCols, splitsArray, handleInvalid: 'keep' }),
  );
  results.forEach((result, at) => scope.set(result, outputCols[at]));
};
