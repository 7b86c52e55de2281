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
  blankFrame,
  flowNotices,
  gatherInputs,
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
import { MAX_EXPONENT } from '../stages/blend.js';
import { logSoftmax, through, totalAt, weightedSum, type Attribution } from './attribution.js';
import { slotOwners, sumByColumn, widthOf, type Lineage } from './by-column.js';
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
function batchSize({ inputs }: Model, { stages, output }: Predictors): number {
  const { data } = runStages(stages, blankFrame(inputs, 0)).frame;
  const widest = data.reduce((most, [, column]) => Math.max(most, widthOf(column)), 1);
  return Math.min(BATCH_ROWS, Math.ceil(BATCH_NUMBERS / (widest * (output.classes?.length ?? 1))));
}

/**
 * Why each row got its prediction. One row out for each row in: `prediction`, the `class` explained, and `raw`, which
 * is `base` plus a `contribution_COLUMN` for each input column. `scale` says whether `raw` is a `value`, `logOdds` or a
 * `probability`. Trees are explained by TreeSHAP, and linear models by coefficient × distance from the training mean.
 */
export function contributions(model: Model, frame: Frame, options: ContributionOptions = {}): Frame {
  const predictors = predictorsOf(model);
  const { classes = [] } = predictors.output;
  const wanted = options.class === undefined ? undefined : classes.indexOf(options.class);
  if (options.class !== undefined && wanted === -1) {
    const message = `The model has no class ${quote(options.class)}. ${suggest(options.class, classes)}`;
    throw new AutopipeError('bad-param', message, { param: 'class' });
  }
  const inputs = readInputs(frame, model.inputs);
  const size = batchSize(model, predictors);
  let notices = inputs.notices();
  const batches = Array.from({ length: Math.max(1, Math.ceil(frame.numRows / size)) }, (_, at) => {
    const rows = new Int32Array(Math.min(size, frame.numRows - at * size)).map((_row, row) => at * size + row);
    const flow = runStages(predictors.stages, inputs.frame.take(rows), at * size);
    notices = mergeNotices([...notices, ...flowNotices(flow)]);
    return explainBatch(model, predictors, flow, rows.length, wanted);
  });
  for (const notice of notices) options.onNotice?.(notice);
  return Frame.concat(batches);
}
