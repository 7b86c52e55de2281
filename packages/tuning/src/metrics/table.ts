import { AutopipeError, type Task } from '@autopipe/core';
import { quote, suggest } from '@autopipe/core/internal';
import {
  accuracy,
  balancedAccuracy,
  classTotals,
  falsePositiveRate,
  fMeasure,
  logLoss,
  precision,
  recall,
  weightedMean,
  type ClassTotals,
} from './classes.js';
import { areaUnder, prCurve, rank, rocCurve, type Ranking } from './ranking.js';
import {
  explainedVariance,
  gammaDeviance,
  meanError,
  poissonDeviance,
  quantileLoss,
  rSquared,
  tweedieDeviance,
} from './regression.js';
import type { Scored } from './scored.js';

/** Spark's params of the same names. */
export interface MetricOptions {
  readonly metricLabel?: number;
  readonly beta?: number;
  readonly eps?: number;
  readonly throughOrigin?: boolean;
  /** Not a param of Spark's: asks for its weighted `r2` in place of the textbook one. */
  readonly sparkWeighting?: boolean;
  /** For `quantileLoss`. Default 0.5. */
  readonly quantile?: number;
}

/** What metrics are worked out from. Each part is computed when it is first asked for. */
export interface Evidence {
  readonly scored: Scored;
  totals(): ClassTotals;
  ranking(): Ranking;
}

export function evidenceOf(scored: Scored): Evidence {
  let totals: ClassTotals | undefined;
  let ranking: Ranking | undefined;
  return { scored, totals: () => (totals ??= classTotals(scored)), ranking: () => (ranking ??= rank(scored)) };
}

export interface Metric {
  readonly tasks: readonly Task[];
  readonly largerIsBetter: boolean;
  /** Whether it judges predicted classes, and so depends on the decision threshold. */
  readonly usesThreshold: boolean;
  /** Whether it judges the one class `metricLabel`. */
  readonly byLabel?: boolean;
  /** Whether it suits only some models, and so is reported only where it was asked for. */
  readonly onRequest?: boolean;
  /** Spark's number, even where that means nothing. */
  value(evidence: Evidence, options: MetricOptions): number;
  /** False where the rows cannot tell a good model from a bad one by this metric. */
  isDefined?(evidence: Evidence, options: MetricOptions): boolean;
}

const classTasks = ['binary', 'multiclass'] as const;

const ofNumbers = (largerIsBetter: boolean, value: (scored: Scored, options: MetricOptions) => number): Metric => ({
  tasks: ['regression'],
  largerIsBetter,
  usesThreshold: false,
  value: ({ scored }, options) => value(scored, options),
});

const deviance = (value: (scored: Scored) => number, suits: (label: number) => boolean): Metric => ({
  ...ofNumbers(false, value),
  onRequest: true,
  isDefined: ({ scored }) => scored.label.every(suits),
});

const area = (curve: typeof rocCurve): Metric => ({
  tasks: ['binary'],
  largerIsBetter: true,
  usesThreshold: false,
  value: (evidence) => areaUnder(curve(evidence.ranking())),
  isDefined: (evidence) => evidence.ranking().positives > 0 && evidence.ranking().negatives > 0,
});

const ofClasses = (
  largerIsBetter: boolean,
  value: (totals: ClassTotals, options: MetricOptions) => number,
): Metric => ({
  tasks: classTasks,
  largerIsBetter,
  usesThreshold: true,
  value: (evidence, options) => value(evidence.totals(), options),
});

const ofOneClass = (largerIsBetter: boolean, value: typeof fMeasure): Metric => ({
  ...ofClasses(largerIsBetter, (totals, { metricLabel = 0, beta }) => value(totals, metricLabel, beta)),
  byLabel: true,
  isDefined: (evidence, { metricLabel = 0 }) => evidence.totals().actual[metricLabel] > 0,
});

const table = {
  rmse: ofNumbers(false, (scored) => Math.sqrt(meanError(scored, 'squared'))),
  mse: ofNumbers(false, (scored) => meanError(scored, 'squared')),
  mae: ofNumbers(false, (scored) => meanError(scored, 'absolute')),
  r2: ofNumbers(true, (scored, { throughOrigin, sparkWeighting }) => rSquared(scored, throughOrigin, sparkWeighting)),
  var: ofNumbers(true, explainedVariance),
  quantileLoss: {
    ...ofNumbers(false, (scored, { quantile = 0.5 }) => quantileLoss(scored, quantile)),
    onRequest: true,
  },
  poissonDeviance: deviance(poissonDeviance, (label) => label >= 0),
  gammaDeviance: deviance(gammaDeviance, (label) => label > 0),
  tweedieDeviance: deviance(tweedieDeviance, (label) => label >= 0),
  // The name under which a function of the user's is reported. Only its `Scoring` can work it out.
  custom: { ...ofNumbers(false, () => NaN), tasks: [] },
  areaUnderROC: area(rocCurve),
  areaUnderPR: area(prCurve),
  logLoss: {
    tasks: classTasks,
    largerIsBetter: false,
    usesThreshold: false,
    value: ({ scored }: Evidence, { eps }: MetricOptions): number => logLoss(scored, eps),
  },
  accuracy: ofClasses(true, accuracy),
  balancedAccuracy: ofClasses(true, balancedAccuracy),
  f1: ofClasses(true, (totals) => weightedMean(totals, fMeasure)),
  weightedPrecision: ofClasses(true, (totals) => weightedMean(totals, precision)),
  weightedRecall: ofClasses(true, (totals) => weightedMean(totals, recall)),
  weightedTruePositiveRate: ofClasses(true, (totals) => weightedMean(totals, recall)),
  weightedFalsePositiveRate: ofClasses(false, (totals) => weightedMean(totals, falsePositiveRate)),
  weightedFMeasure: ofClasses(true, (totals, { beta }) => weightedMean(totals, (_, k) => fMeasure(totals, k, beta))),
  hammingLoss: ofClasses(false, (totals) => 1 - accuracy(totals)),
  precisionByLabel: ofOneClass(true, precision),
  recallByLabel: ofOneClass(true, recall),
  fMeasureByLabel: ofOneClass(true, fMeasure),
  truePositiveRateByLabel: ofOneClass(true, recall),
  falsePositiveRateByLabel: ofOneClass(false, falsePositiveRate),
};

/** Spark's metric names, `balancedAccuracy`, the objectives' own losses, and `custom` for a function of yours. */
export type MetricName = keyof typeof table;

/** Metrics by name. One that is undefined on the rows at hand is absent. */
export type Metrics = Partial<Record<MetricName, number>>;

export const metricTable: Readonly<Record<MetricName, Metric>> = table;

export const metricNames = (task: Task): MetricName[] =>
  (Object.keys(table) as MetricName[]).filter((name) => metricTable[name].tasks.includes(task));

/** Checks a metric's name as a user gave it. */
export function metricFor(name: string, task: Task): MetricName {
  const choices = metricNames(task);
  const metric = choices.find((choice) => choice === name);
  if (metric) return metric;
  const message = `${quote(name)} is not a metric for a ${task} task. ${suggest(name, choices)}`;
  throw new AutopipeError('bad-param', message, { param: 'metric' });
}

/** Whether a higher value of the metric means a better model. */
export function isLargerBetter(metric: MetricName): boolean {
  if (Object.hasOwn(table, metric)) return metricTable[metric].largerIsBetter;
  const message = `There is no metric ${quote(metric)}. ${suggest(metric, Object.keys(table))}`;
  throw new AutopipeError('bad-param', message, { param: 'metric' });
}

function definedValue(name: MetricName, evidence: Evidence, options: MetricOptions): number {
  const metric = metricTable[name];
  if (metric.isDefined?.(evidence, options) === false) return NaN;
  const value = metric.value(evidence, options);
  return name === 'r2' && !Number.isFinite(value) ? NaN : value;
}

/** NaN where the metric is undefined: with no rows, one class for an area, or a constant label for `r2`. */
export const computeMetric = (name: MetricName, scored: Scored, options: MetricOptions = {}): number =>
  definedValue(name, evidenceOf(scored), options);

/** Every metric that is defined on these rows. Those of one class are given for the second of two classes only. */
export function allMetrics(task: Task, scored: Scored, evidence = evidenceOf(scored)): Metrics {
  const metrics: Metrics = {};
  for (const name of metricNames(task)) {
    const { byLabel, onRequest, usesThreshold } = metricTable[name];
    if (onRequest || (byLabel && task !== 'binary')) continue;
    if (task !== 'regression' && !usesThreshold && !scored.probability && (name === 'logLoss' || !scored.score))
      continue;
    const value = definedValue(name, evidence, { metricLabel: 1 });
    if (!Number.isNaN(value)) metrics[name] = value;
  }
  return metrics;
}
