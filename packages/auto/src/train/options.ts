import {
  AutopipeError,
  Pipeline,
  type FitOptions,
  type Params,
  type Phrase,
  type PipelinePart,
  type Stage,
  type Provenance,
  type Task,
} from '@autopipe/core';
import { matchName, missingColumn, option, parseParams, phrase, quote, writtenNames } from '@autopipe/core/internal';
import { regressionObjectiveNames, type RegressionObjectiveName } from '@autopipe/learn/internal';
import type { MetricFunction, MetricName } from '@autopipe/tuning';
import * as z from 'zod';
import { learnerNames, type LearnerName } from '../learners/index.js';

/** Values of params to try, by stage id and then by param. */
type Grid = Readonly<Record<string, Readonly<Record<string, readonly unknown[]>>>>;

export interface TrainOptions extends FitOptions {
  /** The column to predict. */
  readonly target: string;
  /** By default two values are binary, text or at most 20 whole numbers that repeat are multiclass, and other numbers are regression. */
  readonly task?: Task;
  /** The only learner to try. Default `auto`, which tries all and may blend them. */
  readonly model?: 'auto' | LearnerName;
  /** Params of the named `model`. The search leaves them as they are. */
  readonly params?: Params;
  /** A pipeline of your own, ending in a learner, in place of the automatic one. */
  readonly pipeline?: Pipeline;
  /**
   * Stages of your own that run first, and are saved in the model. The search may use the columns that they add. They are
   * fitted once, on the training rows, so they may not read the target.
   */
  readonly prepare?: PipelinePart | readonly PipelinePart[];
  /** What to try on `pipeline`: every combination of a grid, or a list of settings by stage id. */
  readonly grid?: Grid | readonly Readonly<Record<string, Params>>[];
  /** What candidates are compared by. Default: the objective's, which is `logLoss` for classes and `rmse` for numbers. */
  readonly metric?: MetricName | MetricFunction;
  /**
   * What a number is fitted for: the mean (`squared`), the median (`absolute`), a `quantile`, or the mean of counts
   * (`poisson`), of positive amounts (`gamma`) or of amounts that are often 0 (`tweedie`). It implies regression.
   */
  readonly objective?: RegressionObjectiveName;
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
  model: z.enum(['auto', ...learnerNames]).default('auto'),
  params: record.default({}),
  pipeline: z.instanceof(Pipeline).optional(),
  prepare: record.optional(),
  grid: record.optional(),
  metric: z.union([z.string(), callback], 'Expected the name of a metric, or a function').optional(),
  objective: z.enum(regressionObjectiveNames).optional(),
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

type Defaulted =
  'model' | 'params' | 'balance' | 'drop' | 'keep' | 'small' | 'seed' | 'monotone' | 'keepOutliers' | 'best';

/** The options, checked, with their defaults and with each column under its name in the table. */
export interface Settings extends Omit<TrainOptions, Defaulted | 'prepare'>, Required<Pick<TrainOptions, Defaulted>> {
  /** Empty beside a pipeline, which then begins with them. */
  readonly prepare: readonly Stage<unknown>[];
}

export const badOption = (param: string, message: string | Phrase): AutopipeError =>
  new AutopipeError('bad-param', message, { param });

const nameTheLearner = phrase`name the learner with ${option('model')}: ${learnerNames.join(', ')}`;

/** The options that choose what is fitted, against each other. */
function checkLearnerOptions(settings: Settings): void {
  const { model, params, pipeline, grid, folds, small, best } = settings;
  const param = Object.keys(params).at(0);
  const forSearch = {
    model: model !== 'auto',
    params: param !== undefined,
    small,
    best,
    objective: settings.objective !== undefined,
    monotone: Object.keys(settings.monotone).length > 0,
  };
  const clash = Object.entries(forSearch).find(([, isGiven]) => isGiven)?.[0];
  if (pipeline && clash) {
    throw badOption(
      'pipeline',
      phrase`A pipeline names its own learner and params, so it cannot go with ${option(clash)}.`,
    );
  }
  if (grid && !pipeline) throw badOption('grid', 'A grid needs a pipeline.');
  if (small && best) throw badOption('best', phrase`Choose either ${option('small')} or ${option('best')}.`);
  if (param && model === 'auto')
    throw badOption('params', phrase`The param ${quote(param)} belongs to one learner: ${nameTheLearner}.`);
  if (folds === 0 && model === 'auto' && !pipeline) {
    throw badOption('folds', phrase`With ${option('folds', 0)} nothing is compared, so ${nameTheLearner}.`);
  }
  const wired = Object.keys(params).find((name) => name.endsWith('Col'));
  if (wired) throw badOption('params', `train sets ${wired} itself. To choose a learner's columns, pass a pipeline.`);
}

/** The options that say what a good prediction is, against each other. */
function checkGoalOptions({ task, objective, quantile, cost, balance }: Settings): void {
  if (objective && task !== undefined && task !== 'regression') {
    throw badOption(
      'objective',
      phrase`The objective ${objective} is for numbers, so it cannot go with ${option('task', task)}.`,
    );
  }
  if (quantile !== undefined && objective !== 'quantile') {
    throw badOption('quantile', phrase`${option('quantile')} goes only with ${option('objective', 'quantile')}.`);
  }
  if (cost && balance !== 'none') {
    throw badOption(
      'cost',
      phrase`${option('cost')} and ${option('balance')} both set the threshold. Use ${option('cost')} alone.`,
    );
  }
}

function checkColumnOptions({ target, drop, keep, time, group, weight, monotone }: Settings): void {
  const constrained = Object.keys(monotone);
  const columnsByOption = { drop, keep, time: [time], group: [group], weight: [weight], monotone: constrained };
  for (const [name, columns] of Object.entries(columnsByOption)) {
    if (columns.includes(target))
      throw badOption(name, phrase`${quote(target)} is the target, so it cannot be given to ${option(name)}.`);
  }
  const both = drop.find((name) => keep.includes(name));
  if (both !== undefined) throw badOption('keep', `${quote(both)} cannot be both dropped and kept.`);
  if (weight !== undefined && [...keep, ...constrained].includes(weight)) {
    throw badOption('weight', `${quote(weight)} weighs the rows, so it cannot be a feature too.`);
  }
}

/** Checks the options. With the table's `columns`, it also finds each column that they name. */
export function resolveSettings(options: TrainOptions, columns?: readonly string[]): Settings {
  const parsed = parseParams(schema, options, 'train') as Omit<Settings, 'prepare'> & Pick<TrainOptions, 'prepare'>;
  const { target, time, group, weight, drop, keep, monotone, quantile, pipeline } = parsed;
  const prepare = new Pipeline([parsed.prepare ?? []].flat()).stages;
  const found = (name: string, among = columns): string => {
    const match = among ? matchName(name, among) : name;
    if (match === undefined) throw missingColumn(name, among ?? []);
    return match;
  };
  const given = (name: string | undefined): string | undefined => (name === undefined ? name : found(name));
  const feature = (name: string): string => found(name, columns && [...columns, ...prepare.flatMap(writtenNames)]);
  const settings: Settings = {
    ...parsed,
    target: found(target),
    time: given(time),
    group: given(group),
    weight: given(weight),
    drop: drop.map(feature),
    keep: keep.map(feature),
    monotone: Object.fromEntries(Object.entries(monotone).map(([name, direction]) => [feature(name), direction])),
    objective: parsed.objective ?? (quantile === undefined ? undefined : 'quantile'),
    prepare: pipeline ? [] : prepare,
    pipeline: pipeline && new Pipeline([...prepare, pipeline]),
  };
  checkLearnerOptions(settings);
  checkGoalOptions(settings);
  checkColumnOptions(settings);
  return settings;
}
