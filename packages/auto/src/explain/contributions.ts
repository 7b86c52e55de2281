import {
  AutopipeError,
  doubleColumn,
  Frame,
  type Contributions,
  type FrameData,
  type Model,
  type Notice,
} from '@autopipe/core';
import {
  allRows,
  flowNotices,
  gatherInputs,
  memoize,
  mergeNotices,
  predictionData,
  quote,
  readInputs,
  realign,
  runStages,
  stringColumn,
  suggest,
  type FittedStage,
  type Flow,
} from '@autopipe/core/internal';
import { MAX_EXPONENT } from '@autopipe/learn/internal';
import { logSoftmax, through, totalAt, weightedSum, type Attribution } from './attribution.js';
import { slotOwners, sumByColumn, widthOf, type Lineage } from './by-column.js';
import { emptyResult } from './importances.js';
import { featuresName, predictorsOf, type Predictors } from './learners.js';

interface Explained {
  readonly scale: Contributions['scale'];
  readonly outputs: readonly Attribution[];
}

function explainLearner(stage: FittedStage, lineage: Lineage): Explained {
  const { frame, columns } = lineage;
  const name = featuresName(stage);
  const { definition, params, fitted } = stage;
  if (!definition.contributions || name === undefined) {
    throw new AutopipeError('unsupported', `${definition.kind} cannot say what each feature contributes.`, {
      stage: stage.id,
    });
  }
  const { scale, outputs } = definition.contributions(
    gatherInputs(stage, definition.reads(params), frame),
    fitted.state,
    params,
  );
  const owners = slotOwners(name, lineage);
  return {
    scale,
    outputs: outputs.map(({ base, values }) => ({ base, parts: sumByColumn(values, owners, columns.length) })),
  };
}

/** A classifier's outputs as a blend sees them: smoothed log probabilities, or for two classes their difference. */
function smoothedLogs({ scale, outputs }: Explained, smoothing: number): Attribution[] {
  const log = (p: number): number => Math.log(Math.max(0, p) + smoothing);
  if (outputs.length > 1) {
    if (scale === 'probability') return outputs.map((output) => through(log, output));
    return logSoftmax(outputs).map((output) => through((logP) => log(Math.exp(logP)), output));
  }
  const odds = (z: number): number => log(1 / (1 + Math.exp(-z))) - log(1 / (1 + Math.exp(z)));
  return [through(scale === 'probability' ? (p) => log(p) - log(1 - p) : odds, outputs[0])];
}

function explainHead({ head, blend }: Predictors, lineage: Lineage): Explained {
  if (!blend) return explainLearner(head, lineage);
  const { task, intercepts, members } = blend.params;
  const terms = blend.members.map((stages, at) => {
    const learners = stages.map((stage) => explainLearner(stage, lineage));
    if (task !== 'regression') return smoothedLogs(learners[0], members[at].smoothing);
    const sum = weightedSum(
      learners.map(({ scale, outputs }) => [1, scale === 'log' ? through(Math.exp, outputs[0]) : outputs[0]]),
    );
    return [members[at].link === 'exp' ? through((x) => Math.exp(Math.min(x, MAX_EXPONENT)), sum) : sum];
  });
  const bases = intercepts.length === 2 ? [intercepts[1] - intercepts[0]] : intercepts;
  const outputs = bases.map((base, k) =>
    weightedSum(
      terms.map((term, at) => [members[at].weight, term[k]]),
      base,
    ),
  );
  return { scale: task === 'regression' ? 'value' : 'logOdds', outputs };
}

export interface ContributionOptions {
  /** The class to explain. By default the second of two classes, or of more the one predicted for each row. */
  readonly class?: string;
  /** Hears of every gap, unseen category, unparsed value and skipped row, counted by column. */
  readonly onNotice?: (notice: Notice) => void;
}

function explainBatch(model: Model, predictors: Predictors, flow: Flow, numRows: number, wanted?: number): Frame {
  const { output, stages } = predictors;
  const columns = model.inputs.map((field) => field.name);
  const { scale, outputs } = explainHead(predictors, { stages, frame: flow.frame, columns });
  const predicted = flow.frame.values(output.predictionCol) as number[];
  const binary = output.task === 'binary';
  const classAt = predicted.map((index) => wanted ?? (binary ? 1 : index));
  // The first of two classes has the opposite log odds, or the rest of the probability.
  const choices = binary ? [weightedSum([[-1, outputs[0]]], scale === 'probability' ? 1 : 0), outputs[0]] : outputs;
  const pick = (value: (attribution: Attribution, row: number) => number): FrameData[number][1] =>
    doubleColumn(Float64Array.from(classAt, (index, row) => value(choices[output.classes ? index : 0], row)));
  const { classes } = output;
  const data: FrameData = [
    predictionData(flow.frame, output)[0],
    ...(classes ? [['class', stringColumn(classAt.map((index) => classes[index]))] as const] : []),
    ['scale', stringColumn(classAt.map(() => scale))],
    ['raw', pick(totalAt)],
    ['base', pick(({ base }) => base)],
    ...columns.map((name, at) => [`contribution_${name}`, pick(({ parts }, row) => parts[at][row])] as const),
  ];
  return new Frame(realign(data, flow, numRows));
}

const BATCH_ROWS = 512;
const BATCH_NUMBERS = 2 ** 24;

/** Rows explained at once. Each may need a number for every class and slot. */
const batchSize = memoize((model: Model): number => {
  const widest = emptyResult(model).data.reduce((most, [, column]) => Math.max(most, widthOf(column)), 1);
  return Math.min(BATCH_ROWS, Math.ceil(BATCH_NUMBERS / (widest * (model.output?.classes?.length ?? 1))));
});

/** Up to `count` rows, from the row `first` on. */
export const rowRange = (frame: Frame, first: number, count: number): Frame =>
  frame.take(allRows(Math.min(count, frame.numRows - first)).map((row) => first + row));

/** The place of the class to explain, if one is named. */
export function classIndex(model: Model, name: string | undefined): number | undefined {
  const { classes } = predictorsOf(model).output;
  if (name === undefined) return undefined;
  if (classes?.includes(name)) return classes.indexOf(name);
  const message = classes
    ? `The model has no class ${quote(name)}. ${suggest(name, classes)}`
    : `The model predicts a number, so it has no class ${quote(name)}.`;
  throw new AutopipeError('bad-param', message, { param: 'class' });
}

/** Explains rows that have been read as the model's inputs. `firstRow` rows of the user's table came before them. */
export function explainInputs(
  model: Model,
  inputs: Frame,
  wanted: number | undefined,
  firstRow = 0,
): { frame: Frame; notices: Notice[] } {
  const predictors = predictorsOf(model);
  const size = batchSize(model);
  let notices: Notice[] = [];
  const batches = Array.from({ length: Math.max(1, Math.ceil(inputs.numRows / size)) }, (_, at) => {
    const rows = rowRange(inputs, at * size, size);
    const flow = runStages(predictors.stages, rows, firstRow + at * size);
    notices = mergeNotices([...notices, ...flowNotices(flow)]);
    return explainBatch(model, predictors, flow, rows.numRows, wanted);
  });
  return { frame: Frame.concat(batches), notices };
}

/**
 * Why each row got its prediction. One row out for each row in: `prediction`, the `class` explained, and `raw`, which
 * is `base` plus a `contribution_COLUMN` for each input column. `scale` says whether `raw` is a `value`, its `log`,
 * `logOdds` or a `probability`. Trees are explained by TreeSHAP, linear models by coefficient × distance from the
 * training mean, and networks by DeepLIFT. For many rows, `scanContributions` uses every core.
 */
export function contributions(model: Model, frame: Frame, options: ContributionOptions = {}): Frame {
  const wanted = classIndex(model, options.class);
  const inputs = readInputs(frame, model.inputs);
  const explained = explainInputs(model, inputs.frame, wanted);
  for (const notice of mergeNotices([...inputs.notices(), ...explained.notices])) options.onNotice?.(notice);
  return explained.frame;
}
