// The stages that work on numbers and dates.
import { bucketizer, dateParts, derive, imputer, quantileDiscretizer, type Expression } from '@autopipe/core';
import { datePartColumns, pairsOf, type ParamsOf } from '@autopipe/core/internal';
import { sparkStage } from '../saved/stage.js';
import { datePartSql } from '../sql/date-parts.js';
import { expressionSql, type SqlColumn } from '../sql/expression.js';
import { NAN, sqlDouble } from '../sql/quoting.js';
import { lowering, type Scope } from './scope.js';

type Edges = ArrayLike<number | string>;

export const lowerDateParts = lowering(dateParts, (scope, p) => {
  const type = scope.type(p.inputCol) === 'date' ? 'date' : 'timestamp';
  for (const { part, name } of datePartColumns(p, type)) {
    scope.set(name, datePartSql(part, scope.column(p.inputCol), type));
  }
});

export const lowerDerive = lowering<{ columns: Record<string, Expression> }, null>(derive, (scope, { columns }) => {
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
});

export const lowerImputer = lowering(imputer, (scope, p, state) => {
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
});

function bucketize(
  scope: Scope,
  p: ParamsOf<typeof bucketizer | typeof quantileDiscretizer>,
  edgeLists: readonly Edges[],
): void {
  const { plan } = scope;
  const { inputCols: names, outputCols: results } = pairsOf(p);
  const splitsArray = edgeLists.map((edges) => Array.from(edges, Number));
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
}

export const lowerBucketizer = lowering(bucketizer, (scope, p) =>
  bucketize(scope, p, p.splitsArray ?? [p.splits ?? []]),
);

export const lowerQuantileDiscretizer = lowering(quantileDiscretizer, (scope, p, state) =>
  bucketize(scope, p, state.splitsArray),
);
