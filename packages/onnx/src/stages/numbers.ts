// The stages that work on numbers and dates.
import { numericBasis } from '@autopipe/auto/stages';
import { bucketizer, dateParts, imputer, quantileDiscretizer, type DatePart } from '@autopipe/core';
import { datePartColumns, pairsOf, type ParamsOf } from '@autopipe/core/internal';
import { civilDate, MICROS_PER_SECOND, quotient, remainder, SECONDS_PER_DAY } from '../calendar.js';
import { doubles, integers } from '../graph/tensor.js';
import { lowering, type Scope } from '../scope.js';

/** 1970 began on a Thursday, four days after a Sunday. */
const EPOCH_WEEKDAY = 4;

export const lowerDateParts = lowering(dateParts, (scope, p) => {
  const { graph } = scope;
  const type = scope.type(p.inputCol);
  const { tensor, isNull } = scope.value(p.inputCol);
  const unix = type === 'date' ? graph.op('Mul', tensor, SECONDS_PER_DAY) : quotient(graph, tensor, MICROS_PER_SECOND);
  const days = quotient(graph, unix, SECONDS_PER_DAY);
  const parts: Record<DatePart, string> = {
    ...civilDate(graph, days),
    dayofweek: graph.op('Add', remainder(graph, graph.op('Add', days, EPOCH_WEEKDAY), 7), 1),
    unix,
    hour: quotient(graph, remainder(graph, unix, SECONDS_PER_DAY), 3600),
  };
  for (const { part, name } of datePartColumns(p, type)) scope.set(name, parts[part], isNull);
});

export const lowerImputer = lowering(imputer, (scope, p, { surrogates }) => {
  const { graph } = scope;
  const { inputCols, outputCols } = pairsOf(p);
  const missing = Number(p.missingValue);
  inputCols.forEach((name, at) => {
    const { tensor, isNull } = scope.value(name);
    const fill = scope.type(outputCols[at]) === 'double' ? surrogates[at] : Math.trunc(surrogates[at]);
    const isMarked = Number.isNaN(missing) ? graph.op('IsNaN', tensor) : graph.op('Equal', tensor, missing);
    scope.set(outputCols[at], graph.where(graph.any(isNull, isMarked) as string, fill, tensor));
  });
});

type BucketParams = ParamsOf<typeof bucketizer | typeof quantileDiscretizer>;

function bucketize(scope: Scope, p: BucketParams, edgeLists: readonly ArrayLike<number | string>[]): void {
  const { graph } = scope;
  const { inputCols, outputCols } = pairsOf(p);
  for (const name of inputCols) {
    const { tensor, isNull } = scope.value(name);
    const isNaN = graph.op('IsNaN', tensor);
    scope.refuse(
      p.handleInvalid,
      isNull && p.handleInvalid === 'error' ? graph.op('Xor', isNaN, isNull) : isNaN,
      name,
      'is NaN.',
    );
  }
  inputCols.forEach((name, at) => {
    const { tensor, isNull } = scope.value(name);
    const edges = Array.from(edgeLists[at], Number);
    const low = edges[0];
    const high = edges[edges.length - 1];
    const isOutside = graph.op('Or', graph.op('Less', tensor, low), graph.op('Greater', tensor, high));
    scope.refuse('error', isOutside, name, `is outside the splits, ${low} to ${high}.`);
    const passed = graph.cast(graph.op('GreaterOrEqual', tensor, doubles(edges.slice(0, -1))), 'double');
    const bucket = graph.op('Sub', graph.op('ReduceSum', passed, integers([1])), 1);
    const kept = graph.where(graph.op('IsNaN', tensor), edges.length - 1, bucket);
    scope.set(outputCols[at], scope.blanked({ tensor: kept, isNull }), isNull);
  });
}

export const lowerBucketizer = lowering(bucketizer, (scope, p) =>
  bucketize(scope, p, p.splitsArray ?? [p.splits ?? []]),
);

export const lowerQuantileDiscretizer = lowering(quantileDiscretizer, (scope, p, state) =>
  bucketize(scope, p, state.splitsArray),
);

export const lowerNumericBasis = lowering(numericBasis, (scope, p, { slots }) => {
  const { graph } = scope;
  type Slot = (typeof slots)[number];
  const each = (field: 'fill' | 'low' | 'high' | 'center' | 'scale'): string =>
    graph.tensor(doubles(slots.map((slot) => slot[field])));
  function isKind(kind: Slot['kind']): string {
    const flags = slots.map((slot) => Number(slot.kind === kind));
    return graph.cast(graph.tensor(doubles(flags)), 'bool');
  }
  const inputs = graph.join(p.inputCols.map((name) => scope.tensor(name)));
  const inputOfSlot = slots.map(({ input }) => input);
  const given = graph.columns(inputs, inputOfSlot);
  const isPresent = graph.op('Less', graph.op('Abs', given), Infinity);
  const filled = graph.where(isPresent, given, each('fill'));
  const clipped = graph.op('Min', graph.op('Max', filled, each('low')), each('high'));
  const logged = graph.where(isKind('log'), graph.op('Log', graph.op('Add', clipped, 1)), clipped);
  const scaled = graph.op('Mul', graph.op('Sub', logged, each('center')), each('scale'));
  scope.set(p.outputCol, graph.where(isKind('missing'), graph.where(isPresent, 0, 1), scaled));
});
