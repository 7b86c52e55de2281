// Measures the chosen model on the holdout, beside the naive baseline.
import type { TrainingRecord } from '@autopipe/auto';
import { missedClassAlert, tooGoodAlert, verdictOnFigures } from '@autopipe/auto/internal';
import type { ModelOutput, Notice } from '@autopipe/core';
import { sqlDouble } from '@autopipe/spark-model/internal';
import { isLargerBetter, type Evaluation, type MetricName } from '@autopipe/tuning';
import { evaluateScored } from '@autopipe/tuning/internal';
import type { Predictions } from '../fit/predictions.js';
import type { Session } from '../transport/session.js';
import { intervalOf, metricsOf, naiveMetrics, rowsIn, scoredOf, type Cell, type Prior } from './outcomes.js';
import type { Target } from './target.js';

const RESIDUAL_BINS = 30;

/** Predictions for rows that they were not fitted on. */
export interface Trial {
  readonly cells: readonly Cell[];
  readonly prior: Prior;
  /** Where the cells' own predictions did not apply it. */
  readonly threshold?: number;
}

type Comparison = NonNullable<Parameters<typeof verdictOnFigures>[0]>;

export function comparisonOf(
  { cells, prior, threshold }: Trial,
  { task, metric: chosen }: Target,
  { isHoldout, isBalanced }: Readonly<Record<'isHoldout' | 'isBalanced', boolean>>,
): Comparison {
  // Balancing shifts the probabilities on purpose, which log loss would hold against the model.
  const wanted = isBalanced && chosen === 'logLoss' ? 'balancedAccuracy' : chosen;
  // An area is undefined on rows of one class, and R² on rows with a single value.
  const metric =
    metricsOf(cells, task, threshold)[wanted] === undefined ? (task === 'regression' ? 'rmse' : 'accuracy') : wanted;
  const scoreOf = (some: readonly Cell[]): number => metricsOf(some, task, threshold)[metric] ?? NaN;
  const naiveOf = (some: readonly Cell[]): number => naiveMetrics(some, task, prior)[metric] ?? NaN;
  const sign = isLargerBetter(metric) ? 1 : -1;
  const gain = intervalOf(cells, (some) => sign * (scoreOf(some) - naiveOf(some))) ?? {
    low: -Infinity,
    high: Infinity,
  };
  return {
    metric,
    score: scoreOf(cells),
    naive: naiveOf(cells),
    rows: rowsIn(cells),
    isClass: task !== 'regression',
    gain,
    isHoldout,
  };
}

async function residualsOf(session: Session, { view }: Predictions, rows: number): Promise<Evaluation['residuals']> {
  const [[low, high]] = await session.query<[number, number]>(
    `SELECT min(label - prediction), max(label - prediction) FROM ${view}`,
  );
  const count = low === high ? 1 : Math.min(RESIDUAL_BINS, Math.ceil(Math.sqrt(rows)));
  const width = (high - low) / count;
  const bin = `least(${count - 1}, floor((label - prediction - ${sqlDouble(low)}) / ${sqlDouble(width || 1)}))`;
  const weights = new Map(await session.query<[number, number]>(`SELECT ${bin}, count(*) FROM ${view} GROUP BY 1`));
  return Array.from({ length: count }, (_, at) => ({
    from: low + at * width,
    to: at === count - 1 ? high : low + (at + 1) * width,
    weight: weights.get(at) ?? 0,
  }));
}

/** It has no `predictedVsActual`, which is a sample of rows. */
export async function evaluationOf(
  session: Session,
  scored: Predictions,
  cells: readonly Cell[],
  heldRows: number,
  output: Pick<ModelOutput, 'task' | 'classes' | 'threshold'>,
): Promise<Evaluation> {
  const { task, classes } = output;
  const rows = { used: rowsIn(cells), noTarget: 0, unseenClass: 0, skipped: heldRows - rowsIn(cells) };
  const metrics = metricsOf(cells, task);
  if (!classes) return { task, rows, metrics, residuals: await residualsOf(session, scored, rows.used) };
  return { ...evaluateScored(output, scoredOf(cells, classes.length), rows), metrics };
}

export interface Holdout extends Trial {
  readonly evaluation: Evaluation;
  readonly importances: TrainingRecord['importances'];
}

/** A jackknife interval is symmetric, so near a perfect score it could pass it. */
function bounded(metric: MetricName, { low, high }: { low: number; high: number }): TrainingRecord['interval'] {
  const isUnbounded = ['rmse', 'mse', 'mae', 'var', 'logLoss'].includes(metric);
  return { low: metric === 'r2' ? low : Math.max(0, low), high: isUnbounded ? high : Math.min(1, high), level: 0.95 };
}

export function assess(
  holdout: Holdout,
  target: Target,
  earlier: readonly Notice[],
  isBalanced: boolean,
): Pick<TrainingRecord, 'holdout' | 'baseline' | 'interval' | 'verdict' | 'importances' | 'alerts'> {
  const { cells, prior, evaluation, importances } = holdout;
  const { task, metric } = target;
  const baseline = naiveMetrics(cells, task, prior);
  const isExplained = earlier.some(({ code }) => code === 'leak');
  const alerts = [
    ...(isExplained ? [] : tooGoodAlert(evaluation, baseline, importances)),
    ...earlier,
    ...missedClassAlert(evaluation, isBalanced),
  ];
  const range = intervalOf(cells, (some) => metricsOf(some, task)[metric] ?? NaN);
  const verdict = verdictOnFigures(comparisonOf(holdout, target, { isHoldout: true, isBalanced }), alerts);
  return {
    holdout: evaluation.metrics,
    baseline,
    interval: range && bounded(metric, range),
    verdict,
    importances,
    alerts,
  };
}
