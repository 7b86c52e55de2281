// The table as training sees it: typed, without the rows that lack a target, and with the holdout set apart.
import { Frame, type FitOptions, type Model, type Notice } from '@autopipe/core';
import { counted, quote, takeDoubles, withoutStrays } from '@autopipe/core/internal';
import type { MetricName } from '@autopipe/tuning';
import {
  metricFor,
  scoringFor,
  weightsOf,
  type Scoring,
  type Scored,
  type Split,
  type SplitKeys,
} from '@autopipe/tuning/internal';
import type { TrainingRecord } from '../report/types.js';
import { flag } from '../report/wording.js';
import { badOption, type Settings } from './options.js';
import { holdOut } from './partition.js';
import { readTarget, type Target } from './target.js';

export interface Table {
  readonly settings: Settings;
  readonly metric: MetricName;
  readonly scoring: Scoring;
  /** For the rows of `frame` and of `training`, scaled to a mean of 1. */
  readonly weight?: Float64Array;
  readonly trainingWeight?: Float64Array;
  readonly target: Target;
  /** Every row that has a target. */
  readonly frame: Frame;
  /** Absent when nothing is held out. Then `training` is `frame`. */
  readonly split?: Split;
  readonly training: Frame;
  readonly trainingLabel: Float64Array;
  /** What splitting goes by, for the rows of `frame`. */
  keys(): SplitKeys;
  readonly alerts: readonly Notice[];
}

/** What either way of training gives. */
export interface Trained extends Pick<TrainingRecord, 'columns' | 'dropped' | 'candidates' | 'chosen' | 'alerts'> {
  readonly model: Model;
  /** The same, fitted without the holdout. */
  readonly tested?: Model;
  /** The training rows' labels as the learner saw them, where that may differ from the table's. */
  readonly trainingLabel?: Float64Array;
  readonly outOfFold?: Scored;
  readonly folds: number;
  readonly searchedRows: number;
  /** The metric that the threshold was tuned for. */
  readonly tunedFor?: MetricName;
}

export const fitOptions = ({ seed, threads, signal, onProgress }: Settings): FitOptions & { seed: number } => ({
  seed,
  threads,
  signal,
  onProgress,
});

/** Text that is numbers or dates but for a few stray words, as numbers or dates with gaps. */
function typedColumns(frame: Frame, { target, drop, pipeline }: Settings): { frame: Frame; alerts: Notice[] } {
  const alerts: Notice[] = [];
  const columns = frame.data.map(([name, column]) => {
    const typed =
      column.type === 'string' && !pipeline && name !== target && !drop.includes(name)
        ? withoutStrays(column)
        : undefined;
    if (!typed || typed.count === 0) return [name, typed?.column ?? column] as const;
    const { count, text, row } = typed;
    const taken = `${quote(name)} is read as ${typed.column.type === 'date' || typed.column.type === 'timestamp' ? 'dates' : 'numbers'}, and ${counted(count, 'text')} in it as missing`;
    alerts.push({
      code: 'stray-text',
      column: name,
      count,
      message: `${taken}, such as ${quote(text)} in row ${row}. To read it as text, use ${flag('type', `${name}=string`)}.`,
    });
    return [name, typed.column] as const;
  });
  return { frame: new Frame(columns, frame.numRows), alerts };
}

export function readTable(given: Frame, settings: Settings, task = settings.task): Table {
  const target = readTarget(given, settings.target, task);
  const metric = metricFor(
    typeof settings.metric === 'string' ? settings.metric : target.task === 'regression' ? 'rmse' : 'logLoss',
    target.task,
  );
  if (target.task === 'regression' && settings.balance !== 'none') {
    throw badOption(
      'balance',
      `Only classes can be balanced, and the target ${quote(settings.target)} is taken for a quantity. Leave out --balance, or use --task multiclass.`,
    );
  }
  const typed = typedColumns(given, settings);
  const frame = (target.rows ? typed.frame.take(target.rows) : typed.frame).withColumn(settings.target, target.column);
  const { split, keys, alerts } = holdOut(frame, target, settings);
  const [training, trainingLabel] = split
    ? [frame.take(split.train), takeDoubles(target.label, split.train)]
    : [frame, target.label];
  const unscaled = weightsOf(frame, settings.weight);
  const total = unscaled?.reduce((sum, one) => sum + one, 0) ?? 0;
  const weight = unscaled?.map((one) => (one * frame.numRows) / total);
  return {
    settings,
    metric,
    scoring: scoringFor(metric, settings),
    weight,
    trainingWeight: weight && split ? takeDoubles(weight, split.train) : weight,
    target,
    frame,
    split,
    training,
    trainingLabel,
    keys,
    alerts: [...target.alerts, ...typed.alerts, ...alerts],
  };
}
