// The graph's outputs: `prediction`, with `probabilities` for classes or with the bounds of a range.
import type { ModelOutput } from '@autopipe/core';
import type { ExportedParts } from '@autopipe/core/internal';
import type { Port } from './graph/graph.js';
import { doubles, texts, type ElementType } from './graph/tensor.js';
import type { Scope } from './scope.js';

export type Output = Port & { readonly value: string };

/** A class has the target's type. Only text and doubles have a way to say that a row was skipped. */
function classTypeOf({ classes = [], classType }: ModelOutput, maySkip: boolean): ElementType {
  if (classType === 'boolean') return maySkip ? 'double' : 'bool';
  if (classType === 'double') return 'double';
  const isWhole = (classType === 'int32' || classType === 'int64') && classes.map(Number).every(Number.isSafeInteger);
  if (!isWhole) return 'string';
  return maySkip ? 'double' : 'int64';
}

function classOutputs(scope: Scope, output: ModelOutput, classes: readonly string[]): Output[] {
  const { graph } = scope;
  const type = classTypeOf(output, scope.skipped !== undefined);
  const index = scope.checked(scope.tensor(output.predictionCol));
  const place = graph.cast(graph.where(graph.op('IsNaN', index), classes.length, index), 'int64');
  const numbers = classes.map((name) => Number(output.classType === 'boolean' ? name === 'true' : name));
  const value =
    type === 'string'
      ? graph.op('Gather', texts([...classes, '']), place)
      : graph.cast(graph.op('Gather', doubles([...numbers, NaN]), place), type);
  const prediction = { name: 'prediction', type, width: 1, value, description: 'The predicted class.' };
  if (output.probabilityCol === undefined) return [prediction];
  const probabilities = scope.checked(scope.tensor(output.probabilityCol));
  const description = `A column for each class, in the order ${JSON.stringify(classes)}.`;
  return [
    prediction,
    { name: 'probabilities', type: 'double', width: classes.length, value: probabilities, description },
  ];
}

export function outputsOf(scope: Scope, output: ModelOutput, range: ExportedParts['range']): Output[] {
  if (output.classes) return classOutputs(scope, output, output.classes);
  const { graph } = scope;
  const number = (name: string, value: string, description: string): Output => ({
    name,
    type: 'double',
    width: 1,
    value: scope.checked(value),
    description,
  });
  const prediction = scope.tensor(output.predictionCol);
  const outputs = [number('prediction', prediction, 'The predicted value.')];
  if (!range) return outputs;
  const scale = range.scaleCol === undefined ? 1 : graph.op('Abs', scope.tensor(range.scaleCol));
  const moved = (by: number): string => graph.op('Add', prediction, graph.op('Mul', scale, by));
  const low = graph.op('Min', prediction, graph.op('Max', moved(range.below), range.min));
  const high = graph.op('Max', prediction, graph.op('Min', moved(range.above), range.max));
  return [
    ...outputs,
    number('prediction_low', low, 'The lower end of its range.'),
    number('prediction_high', high, 'The upper end of its range.'),
  ];
}
