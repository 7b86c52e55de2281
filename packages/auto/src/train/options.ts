import {
  AutopipeError,
  Pipeline,
  type FitOptions,
  type Frame,
  type Params,
  type Provenance,
  type Task,
} from '@autopipe/core';
import { matchName, missingColumn, parseParams, quote } from '@autopipe/core/internal';
import type { MetricFunction, MetricName } from '@autopipe/tuning';
import * as z from 'zod';

/** Values of params to try, by stage id and then by param. */
type Grid = Readonly<Record<string, Readonly<Record<string, readonly unknown[]>>>>;

export interface TrainOptions extends FitOptions {
  /** The column to predict. */
  readonly target: string;
  /** By default two values are binary, text or at most 20 whole numbers that repeat are multiclass, and other numbers are regression. */
  readonly task?: Task;
  /** The only learner to try. Default `auto`, which tries all and may blend them. */
  readonly model?: 'auto' | 'linear' | 'tree' | 'forest' | 'gbt';
  /** Params of the named `model`. The search leaves them as they are. */
  readonly params?: Params;
  /** A pipeline of your own, ending in a learner, in place of the automatic one. */
  readonly pipeline?: Pipeline;
  /** What to try on `pipeline`: every combination of a grid, or a list of settings by stage id. */
  readonly grid?: Grid | readonly Readonly<Record<string, Params>>[];
  /** What candidates are compared by. Default: the objective's, which is `logLoss` for classes and `rmse` for numbers. */
  readonly metric?: MetricName | MetricFunction;
  /**
   * What a number is fitted for: the mean (`squared`), the median (`absolute`), a `quantile`, or the mean of counts
   * (`poisson`), of positive amounts (`gamma`) or of amounts that are often 0 (`tweedie`). It implies regression.
   */
  readonly objective?: 'squared' | 'absolute' | 'quantile' | 'poisson' | 'gamma' | 'tweedie';
  /** The share of the rows that should lie below the prediction, between 0 and 1. It implies the objective `quantile`. */
  readonly quantile?: number;
  /** A column that says how much each row counts, in fitting and in every score. It is no feature. */
  readonly weight?: string;
  /** Columns with which the prediction may only rise, or only fall. For two classes, it is the positive one's probability. */
  readonly monotone?: Readonly<Record<string, 'increasing' | 'decreasing'>>;
  /** For two classes: what a false alarm costs, and what a miss costs. The threshold makes the expected cost least. */
  readonly cost?: readonly [falsePositive: number, falseNegative: number];
  /** Takes freak values and placeholders, such as a rent of 99999999, as they are. By default they are set aside. */
  readonly keepOutliers?: boolean;
  /** Takes up to ten times as long, and tries neural networks too. A model that holds one does not export to Spark. */
  readonly best?: boolean;
  /** Default 5, of which a large table runs fewer. With a named model or a pipeline, 0 fits once with no search. */
  readonly folds?: number;
  /** The share of the rows to score the model on. Default 0.2, and at most 50,000 rows; 0 holds none out. */
  readonly holdout?: number;
  /** A date or number. The holdout and every fold are validated on later rows. */
  readonly time?: string;
  /** Rows with the same value stay on one side of the holdout and of every fold. */
  readonly group?: string;
  /** A limit in seconds. With it, the model depends on the machine's speed. */
  readonly budget?: number;
  /** Evens out the classes in the training rows, and tunes the decision threshold. */
  readonly balance?: 'none' | 'weights' | 'over' | 'under' | 'smote';
  /** Columns to leave out. */
  readonly drop?: readonly string[];
  /** Columns to use even if they look useless. */
  readonly keep?: readonly string[];
  /** Asks for a single small model in place of a blend. */
  readonly small?: boolean;
  /** Where the data came from, for the model file. */
  readonly provenance?: Pick<Provenance, 'source' | 'dataHash' | 'tableVersion'>;
}

const record = z.custom<Params>((value) => typeof value === 'object' && value !== null, 'Expected an object');
const callback = z.custom<unknown>((value) => typeof value === 'function', 'Expected a function').optional();

const schema = z.strictObject({
  target: z.string(),
  task: z.enum(['binary', 'multiclass', 'regression']).optional(),
  model: z.enum(['auto', 'linear', 'tree', 'forest', 'gbt']).default('auto'),
  params: record.default({}),
  pipeline: z.instanceof(Pipeline).optional(),
  grid: record.optional(),
  metric: z.union([z.string(), callback], 'Expected the name of a metric, or a function').optional(),
  objective: z.enum(['squared', 'absolute', 'quantile', 'poisson', 'gamma', 'tweedie']).optional(),
  quantile: z.number().gt(0).lt(1).optional(),
  weight: z.string().optional(),
  monotone: z.record(z.string(), z.enum(['increasing', 'decreasing'])).default({}),
  cost: z.tuple([z.number().positive(), z.number().positive()]).optional(),
  keepOutliers: z.boolean().default(false),
  best: z.boolean().default(false),
  folds: z
    .int()
    .min(0)
    .refine((folds) => folds !== 1, 'Use 0, or 2 and more')
    .optional(),
  holdout: z.number().min(0).lt(1).optional(),
  time: z.string().optional(),
  group: z.string().optional(),
  budget: z.number().positive().optional(),
  balance: z.enum(['none', 'weights', 'over', 'under', 'smote']).default('none'),
  drop: z.array(z.string()).default([]),
  keep: z.array(z.string()).default([]),
  small: z.boolean().default(false),
  provenance: record.optional(),
  seed: z.int().default(0),
  threads: z.int().min(1).optional(),
  signal: z.unknown().optional(),
  onProgress: callback,
  onNotice: callback,
});

/** The options, checked, with their defaults and with each column under its name in the frame. */
export type Settings = TrainOptions &
  Required<
    Pick<
      TrainOptions,
      'model' | 'params' | 'balance' | 'drop' | 'keep' | 'small' | 'seed' | 'monotone' | 'keepOutliers' | 'best'
    >
  >;

export const badOption = (param: string, message: string): AutopipeError =>
  new AutopipeError('bad-param', message, { param });

function checkTogether({
  target,
  model,
  params,
  pipeline,
  grid,
  folds,
  drop,
  keep,
  small,
  time,
  group,
}: Settings): void {
  const [param] = Object.keys(params);
  if (pipeline && (model !== 'auto' || param || small)) {
    throw badOption(
      'pipeline',
      'A pipeline names its own learner and params, so it cannot go with --model, --param or --small.',
    );
  }
  if (grid && !pipeline) throw badOption('grid', 'A grid needs a pipeline.');
  if (param && model === 'auto')
    throw badOption(
      'params',
      `The param ${quote(param)} belongs to one learner: name it with --model linear, tree, forest or gbt.`,
    );
  if (folds === 0 && model === 'auto' && !pipeline) {
    throw badOption(
      'folds',
      'With --folds 0 nothing is compared, so name the learner with --model linear, tree, forest or gbt.',
    );
  }
  const wired = Object.keys(params).find((name) => name.endsWith('Col'));
  if (wired) throw badOption('params', `train sets ${wired} itself. To choose a learner's columns, pass a pipeline.`);
  const both = drop.find((name) => keep.includes(name));
  if (both !== undefined) throw badOption('keep', `${quote(both)} cannot be both dropped and kept.`);
  for (const [option, names] of Object.entries({ drop, keep, time: [time], group: [group] })) {
    if (names.includes(target))
      throw badOption(option, `${quote(target)} is the target, so it cannot be given to --${option}.`);
  }
}

export function settle(frame: Frame, options: TrainOptions): Settings {
  const parsed = parseParams(schema, options, 'train') as Settings;
  const found = (name: string): string => {
    const match = matchName(name, frame.names);
    if (match === undefined) throw missingColumn(name, frame.names);
    return match;
  };
  const { target, time, group, weight, drop, keep, monotone, quantile } = parsed;
  const settings = {
    ...parsed,
    target: found(target),
    time: time === undefined ? time : found(time),
    group: group === undefined ? group : found(group),
    weight: weight === undefined ? weight : found(weight),
    objective: parsed.objective ?? (quantile === undefined ? undefined : ('quantile' as const)),
    monotone: Object.fromEntries(Object.entries(monotone).map(([name, direction]) => [found(name), direction])),
    drop: drop.map(found),
    keep: keep.map(found),
  };
  checkTogether(settings);
  return settings;
}
