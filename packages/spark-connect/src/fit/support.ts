// What of a pipeline Spark can run. It is all checked before anything is fitted.
import { AutopipeError, type DataType, type Stage } from '@autopipe/core';
import { quote, readPorts } from '@autopipe/core/internal';
import { sparkEstimator } from '@autopipe/spark-model/internal';
import { aliasOf } from '../table/names.js';

export const sqlKinds = ['Derive', 'DateParts'];
export const balancingKinds = ['ClassWeights', 'OverSampler', 'UnderSampler'];
export const plainKinds = ['VectorAssembler', 'Bucketizer', 'FeatureHasher', 'IndexToString'];

export function checkStage(stage: Stage<unknown>): void {
  const { kind } = stage.definition;
  const id = stage.id ?? kind;
  if (stage.fitted || [...sqlKinds, ...balancingKinds, ...plainKinds].includes(kind)) return;
  const estimator = sparkEstimator(stage);
  if (!estimator) {
    throw new AutopipeError('unsupported', `Spark has no stage that does what ${kind} does.`, { stage: id });
  }
  // An Imputer gives doubles when it is given doubles.
  const params = estimator.unsupported.filter((name) => name !== 'outputType');
  if (params.length === 0) return;
  const given = params.map((name) => `${name}=${JSON.stringify(stage.params[name])}`).join(', ');
  const message = `Spark's ${kind} cannot honour ${given}. Leave ${params.length > 1 ? 'them' : 'it'} out, or train without an engine.`;
  throw new AutopipeError('bad-param', message, { stage: id, param: params[0] });
}

/** The checks that need the columns. A hash takes in a column's name and how its values are spelt. */
export function checkInputs(stage: Stage<unknown>, types: ReadonlyMap<string, DataType>): void {
  if (stage.definition.kind !== 'FeatureHasher') return;
  for (const { name } of readPorts(stage)) {
    const isTime = types.get(name) === 'date' || types.get(name) === 'timestamp';
    if (!isTime && aliasOf(name) === name) continue;
    const message = `Spark's FeatureHasher cannot hash ${quote(name)}, ${isTime ? 'which holds times' : 'whose name has a dot or a backtick'}.`;
    throw new AutopipeError('unsupported', message, { column: name, stage: stage.id });
  }
}
