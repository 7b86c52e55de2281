import type { Task } from '@autopipe/core';
import type { MetricName, Metrics } from '@autopipe/tuning';
import { figure } from './format.js';
import type { Html } from './html.js';
import { table } from './table.js';

const meanings: Partial<Record<MetricName, readonly [label: string, meaning: string]>> = {
  logLoss: ['Log loss', 'How far the probabilities are from what happened. Lower is better.'],
  areaUnderROC: ['Area under ROC', 'How often a positive row is ranked above a negative one. 0.5 is chance.'],
  areaUnderPR: ['Area under PR', 'Precision averaged over all thresholds. Chance is the share of positive rows.'],
  accuracy: ['Accuracy', 'The share of rows predicted rightly. A large class can make it look good.'],
  balancedAccuracy: ['Balanced accuracy', 'The mean of the classes’ recalls, so each class counts the same.'],
  f1: ['F1', 'Precision and recall in one figure, weighted by class size.'],
  rmse: ['RMSE', 'The typical error, with large ones counting more. Lower is better.'],
  mae: ['Mean absolute error', 'The average size of an error. Lower is better.'],
  quantileLoss: [
    'Quantile loss',
    'The error, with misses on one side counting more, as the quantile asks. Lower is better.',
  ],
  poissonDeviance: ['Poisson deviance', 'The error of a count, judged against its size. Lower is better.'],
  gammaDeviance: ['Gamma deviance', 'The error of an amount, as a share of it. Lower is better.'],
  tweedieDeviance: ['Tweedie deviance', 'The error of an amount that is often zero. Lower is better.'],
  custom: ['Your metric', 'The function that you gave.'],
  r2: ['R²', 'The share of the variance explained. 0 is no better than the mean.'],
};

const usual: Record<Task, readonly MetricName[]> = {
  regression: ['rmse', 'mae', 'r2'],
  binary: ['logLoss', 'areaUnderROC', 'areaUnderPR', 'accuracy', 'balancedAccuracy', 'f1'],
  multiclass: ['logLoss', 'accuracy', 'balancedAccuracy', 'f1'],
};

export const metricLabel = (name: MetricName): string => meanings[name]?.[0] ?? name;

/** These have a value only for a model that was fitted for them. */
const ownLosses: readonly MetricName[] = ['quantileLoss', 'poissonDeviance', 'gammaDeviance', 'tweedieDeviance'];

/** The task's usual metrics and the model's own, as far as they have a value, with `first` ahead of them. */
export const shownMetrics = (task: Task, metrics: Metrics, first?: MetricName): MetricName[] =>
  [...new Set([...(first ? [first] : []), ...usual[task], ...ownLosses])].filter((name) => metrics[name] !== undefined);

export const metricsTable = (names: readonly MetricName[], scores: Readonly<Record<string, Metrics>>): Html =>
  table('Metrics', names, [
    { head: 'Metric', show: metricLabel },
    ...Object.entries(scores).map(([head, metrics]) => ({
      head,
      show: (name: MetricName) => figure(metrics[name]),
      layout: 'number' as const,
    })),
    { head: 'What it means', show: (name) => meanings[name]?.[1], layout: 'wide' },
  ]);
