// Why a model has no ONNX form, and how to train one that has.
import { AutopipeError, type Frame } from '@autopipe/core';
import { findLowering, listOption, phrase, quote, readPorts, type FittedStage } from '@autopipe/core/internal';
import { lowerings } from './stages/index.js';

/** What ONNX's standard operators lack for each of our own stages that it cannot express. */
const reasons = new Map([
  ['WordFeatures', 'split free text into words'],
  ['FeatureHasher', 'hash values'],
  ['ParseNumber', 'pick one of several numbers out of text'],
]);

export const isExpressible = (stage: FittedStage): boolean =>
  findLowering(lowerings, stage) !== undefined &&
  !(stage.definition.kind === 'ParseNumber' && stage.params.format === 'part');

/** Names every column at once, so that one more training is enough. */
export function inexpressible(stages: readonly FittedStage[], frame: Frame): AutopipeError {
  const sourcesOf = (stage: FittedStage): readonly string[] =>
    readPorts(stage).flatMap(({ name }) => frame.column(name).attributes?.sources ?? [name]);
  const columns = [...new Set(stages.flatMap(sourcesOf))];
  const deeds = new Set(stages.map(({ definition: { kind } }) => reasons.get(kind) ?? `run a ${kind} stage`));
  const drops = columns.flatMap((column, at) => [at === 0 ? '' : ' and ', listOption('drop', column)]);
  const problem = `ONNX's standard operators cannot ${[...deeds].join(' or ')}, as this model does with ${columns.map(quote).join(', ')}.`;
  const message = phrase`${problem} Train it again with ${drops}, or in a pipeline of your own leave the stage out.`;
  return new AutopipeError('unsupported', message, { column: columns[0], stage: stages[0].id });
}

export const nameInUse = (column: string): AutopipeError =>
  new AutopipeError(
    'unsupported',
    phrase`The column ${quote(column)} has the name of an output, and ONNX needs each name to be unique. Rename it, or train with ${listOption('drop', column)}.`,
    { column },
  );
