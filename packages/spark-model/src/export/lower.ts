// Our fitted stages as stock Spark stages.
import {
  AutopipeError,
  type DataType,
  type Frame,
  type InputField,
  type Model,
  type ModelOutput,
  type Notice,
} from '@autopipe/core';
import {
  blankFrame,
  describeInputs,
  exportedParts,
  findLowering,
  freeName,
  option,
  phrase,
  quote,
  readPorts,
  runStages,
  stagesOf,
  writtenNames,
  type ExportedParts,
  type FittedStage,
  type Lowering,
} from '@autopipe/core/internal';
import { neuralStages } from '@autopipe/learn';
import { counterpartOf } from '../saved/classes.js';
import { sparkStage, type SparkStage } from '../saved/stage.js';
import { sqlColumn, sqlDouble, sqlStrings } from '../sql/quoting.js';
import { stringIndexerModel, type IndexerState } from './categories.js';
import type { SparkExportOptions } from './options.js';
import { digitsOf, readInput, scalarSql } from './inputs.js';
import { lowerings } from './lowerings.js';
import type { Ending } from './plan.js';
import { Scope } from './scope.js';

const classTypes: Partial<Record<DataType, string>> = {
  int32: 'INT',
  int64: 'BIGINT',
  double: 'DOUBLE',
  boolean: 'BOOLEAN',
};

function loweringOf(stage: FittedStage): Lowering<Scope> {
  const lowering = findLowering(lowerings, stage);
  if (lowering) return lowering;
  const { id, definition } = stage;
  if (neuralStages.some((neural) => neural.definition.kind === definition.kind)) {
    const why = "This model holds a neural network, and none of Spark's stages can run one with embeddings.";
    const advice = phrase`Export it with ${option('format', 'onnx')}, or train it again without ${option('best')} and ${option('model', 'neural')}.`;
    throw new AutopipeError('unsupported', phrase`${why} ${advice}`, { stage: id });
  }
  const message = `The stage ${quote(id)} is a ${definition.kind}, which stock Spark cannot run. Only Autopipe's own stages can be exported; Derive may do the same.`;
  throw new AutopipeError('unsupported', message, { stage: id });
}

/** The characters in the stages' categories, words and literals that Unicode can also write as several. */
function composedLetters(stages: readonly FittedStage[]): string[] {
  const texts = stages.map(({ definition: { kind }, params, fitted }) => {
    if (kind === 'StringIndexer' || kind === 'WordFeatures') return fitted.state;
    return kind === 'Derive' ? params : null;
  });
  return [...new Set(JSON.stringify(texts))].filter(
    (letter) => letter.normalize('NFD') !== letter && letter.normalize('NFC') === letter,
  );
}

/**
 * For each of the model's inputs, SQL for the value that its lowered stages read. A gap is null or NaN. `first` are the
 * columns to add to the table before that.
 */
export function inputValuesSql(model: Model): { first: string[]; values: string[] } {
  const first: string[] = [];
  function addFirst(sql: string): string {
    const name = `_autopipe_digits_${first.length}`;
    first.push(`${sql} AS ${name}`);
    return name;
  }
  const shared = { letters: composedLetters(stagesOf(model)), digits: digitsOf({ column: addFirst }, model.inputs) };
  const inline = { column: (sql: string): string => `(${sql})` };
  return { first, values: model.inputs.map((field) => scalarSql(inline, field, shared)) };
}

function lowerAll(stages: readonly FittedStage[], inputs: readonly InputField[]): Scope {
  const steps = stages.map((stage) => ({ lowering: loweringOf(stage), stage }));
  const scope = new Scope(runStages(stages, blankFrame(inputs, 0)).frame);
  const shared = { letters: composedLetters(stages), digits: digitsOf(scope.plan, inputs) };
  for (const field of inputs) {
    scope.set(field.name, readInput(scope.plan, field, shared));
    if (field.type === 'double' && field.spelling?.step) {
      scope.differs(field.name, 'is a duration, which Spark must be given as a number of seconds.');
    }
  }
  for (const { lowering, stage } of steps) lowering.lower(scope, stage);
  return scope;
}

/** As `transform`: every stage's columns, less the rows that a stage skips. */
function transformed(scope: Scope, stages: readonly FittedStage[]): Ending {
  return { outputs: stages.flatMap(writtenNames).map((name) => [name, scope.column(name)]), where: scope.accepted() };
}

function bounds(scope: Scope, prediction: string, range: NonNullable<ExportedParts['range']>): [string, string][] {
  const scale = range.scaleCol === undefined ? '1D' : `abs(${scope.number(range.scaleCol)})`;
  const moved = (by: number): string => `${prediction} + ${sqlDouble(by)} * ${scale}`;
  return [
    ['prediction_low', `least(${prediction}, greatest(${sqlDouble(range.min)}, ${moved(range.below)}))`],
    ['prediction_high', `greatest(${prediction}, least(${sqlDouble(range.max)}, ${moved(range.above)}))`],
  ];
}

/** As `score`: a skipped row stays, with nulls. */
function predicted(
  scope: Scope,
  { predictionCol, probabilityCol, classes, classType = 'string' }: ModelOutput,
  range: ExportedParts['range'],
): Ending {
  const value = scope.column(predictionCol);
  const outputs: [string, string][] = [
    [
      'prediction',
      classes ? `CAST(${sqlStrings(classes)}[int(${value})] AS ${classTypes[classType] ?? 'STRING'})` : value,
    ],
  ];
  if (classes && probabilityCol !== undefined) {
    classes.forEach((name, k) => outputs.push([`probability_${name}`, scope.vector(probabilityCol).slot(k)]));
  }
  if (range) outputs.push(...bounds(scope, value, range));
  const accepted = scope.accepted();
  return {
    outputs: accepted === undefined ? outputs : outputs.map(([name, sql]) => [name, `IF(${accepted}, ${sql}, NULL)`]),
  };
}

/** An input that has an output's name is kept under another, as `score` keeps it. */
function makeRoom({ outputs }: Ending, inputs: readonly InputField[]): Ending {
  const added = outputs.map(([name]) => name);
  const given = inputs.map(({ name }) => name);
  const without = given.filter((name) => added.includes(name));
  const isTaken = (name: string): boolean => added.includes(name) || given.includes(name);
  const kept = without.map((name) => [freeName(`${name}_input`, isTaken), sqlColumn(name)] as const);
  return { outputs: [...kept, ...outputs], without };
}

/** Stages that keep a table's columns and add those that `score` adds, or for a model without a learner `transform`. */
export function lowerModel(
  model: Model,
  { interval, onNotice }: Pick<SparkExportOptions, 'interval' | 'onNotice'> = {},
): SparkStage[] {
  const { inputs, output } = model;
  const notices: Notice[] = [];
  const { stages, range } = exportedParts(model, interval, (notice) => notices.push(notice));
  const scope = lowerAll(stages, inputs);
  for (const notice of [...notices, ...scope.notices]) onNotice?.(notice);
  return scope.plan.finish(output ? makeRoom(predicted(scope, output, range), inputs) : transformed(scope, stages));
}

/**
 * Stages that add one stage's outputs under their own names. Where Spark has the same stage and nothing was learned but
 * labels, it is that stage, whose metadata tells Spark's learners which columns are categories.
 */
export function lowerStage(stage: FittedStage, input: Frame): SparkStage[] {
  const {
    definition: { kind },
    params,
    fitted,
  } = stage;
  if (writtenNames(stage).length === 0) return [];
  const names = [...new Set(readPorts(stage).map(({ name }) => name))];
  const inputs = describeInputs(input.select(...names)).map(({ spelling: _spelling, ...field }) => field);
  const counterpart = counterpartOf(kind);
  if (counterpart && !counterpart.estimator && params.mixedCols === undefined) {
    return [sparkStage(`feature.${kind}`, params)];
  }
  if (kind === 'StringIndexer' && inputs.every(({ type }) => /^(string|int|double)/.test(type))) {
    return [stringIndexerModel(params, fitted.state as IndexerState)];
  }
  const scope = lowerAll([stage], inputs);
  return scope.plan.finish(transformed(scope, [stage]));
}
