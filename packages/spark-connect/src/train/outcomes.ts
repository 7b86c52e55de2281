// Predictions beside the truth, summed on the cluster into few enough cells to measure here.
import type { Task } from '@autopipe/core';
import { sqlDouble } from '@autopipe/spark-model/internal';
import type { Metrics } from '@autopipe/tuning';
import { allMetrics, type Scored } from '@autopipe/tuning/internal';
import type { Predictions } from '../fit/predictions.js';
import type { Session } from '../transport/session.js';

/** What the naive baseline predicts: the training rows' mean, or their classes' shares. */
export type Prior = number | readonly number[];

/** Sums for regression. `d` is the label and `q` the prediction, each less the prior. */
type NumberCell = readonly [
  batch: number,
  rows: number,
  d: number,
  dd: number,
  absD: number,
  q: number,
  qq: number,
  ee: number,
  absE: number,
];

/** Rows alike in class, in prediction and nearly in the probability that is watched: the second's, or the likeliest's. */
type ClassCell = readonly [
  batch: number,
  rows: number,
  label: number,
  prediction: number,
  likeliest: number,
  watched: number,
  loss: number,
];

export type Cell = NumberCell | ClassCell;

const EPS = 1e-15;
/** Two classes' probabilities are grouped by their log odds, in steps of 0.01. That hardly moves an area. */
const ODDS_STEPS = 100;

/** A row's squared error or log loss. */
export const lossSql = (task: Task): string =>
  task === 'regression'
    ? 'pow(label - prediction, 2)'
    : `-ln(least(greatest(coalesce(get(shares, int(label)), 0D), ${sqlDouble(EPS)}), ${sqlDouble(1 - EPS)}))`;

/** `classes` is how many the learner knows, or 0 for regression. */
export async function priorOf(session: Session, { view }: Predictions, classes: number): Promise<Prior> {
  if (classes === 0) return (await session.query<[number]>(`SELECT avg(label) FROM ${view}`))[0][0];
  const counts = new Map(await session.query<[number, number]>(`SELECT label, count(*) FROM ${view} GROUP BY 1`));
  const total = [...counts.values()].reduce((sum, count) => sum + count, 0);
  return Array.from(
    { length: Math.max(classes, ...[...counts.keys()].map((label) => label + 1)) },
    (_, label) => (counts.get(label) ?? 0) / total,
  );
}

export function cellsOf(session: Session, { view }: Predictions, task: Task, prior: Prior): Promise<Cell[]> {
  if (typeof prior === 'number') {
    return session.query<NumberCell>(
      `SELECT batch, count(*), sum(d), sum(d * d), sum(abs(d)), sum(q), sum(q * q), sum(e * e), sum(abs(e))
      FROM (SELECT batch, label - ${sqlDouble(prior)} AS d, prediction - ${sqlDouble(prior)} AS q, label - prediction AS e FROM ${view}) GROUP BY batch`,
    );
  }
  const [watched, likeliest] =
    task === 'binary'
      ? ['coalesce(get(shares, 1), 0D)', '1']
      : ['array_max(shares)', 'array_position(shares, array_max(shares)) - 1'];
  const bin =
    task === 'binary' ? `floor(${ODDS_STEPS} * ln((watched + 1e-9D) / (1 - watched + 1e-9D)))` : 'floor(10 * watched)';
  return session.query<ClassCell>(
    `SELECT batch, count(*), label, prediction, likeliest, avg(watched), sum(loss)
    FROM (SELECT *, ${watched} AS watched, ${likeliest} AS likeliest, ${lossSql(task)} AS loss FROM ${view})
    GROUP BY batch, label, prediction, likeliest, ${bin}`,
  );
}

const total = (cells: readonly Cell[], at: number): number => cells.reduce((sum, cell) => sum + cell[at], 0);

export const rowsIn = (cells: readonly Cell[]): number => total(cells, 1);

/** Each cell as one weighted row. Of more than two classes only the likeliest's probability is known. */
export function scoredOf(cells: readonly Cell[], classes: number, threshold?: number): Scored {
  const [weight, label, prediction, likeliest, watched] = [1, 2, 3, 4, 5].map((at) =>
    Float64Array.from(cells, (cell) => cell[at]),
  );
  const probability = Array.from({ length: classes }, (_, k) =>
    watched.map((share, at) => (likeliest[at] === k ? share : (1 - share) / (classes - 1))),
  );
  return { weight, label, probability, ...(threshold === undefined ? { prediction } : { threshold }) };
}

function numberMetrics(cells: readonly Cell[], isNaive: boolean): Metrics {
  const [, , d, dd, absD, q, qq, ee, absE] = Array.from({ length: 9 }, (_, at) => total(cells, at) / rowsIn(cells));
  const mse = isNaive ? dd : ee;
  const spread = dd - d * d;
  const explained = isNaive ? d * d : qq - 2 * q * d + d * d;
  return {
    rmse: Math.sqrt(mse),
    mse,
    mae: isNaive ? absD : absE,
    ...(spread > 1e-12 * dd && { r2: 1 - mse / spread }),
    var: explained,
  };
}

/** With `threshold`, the second of two classes counts as predicted above it. */
export function metricsOf(cells: readonly Cell[], task: Task, threshold?: number): Metrics {
  if (cells.length === 0) return {};
  if (task === 'regression') return numberMetrics(cells, false);
  const scored = task === 'binary' ? scoredOf(cells, 2, threshold) : { ...scoredOf(cells, 0), probability: undefined };
  return { ...allMetrics(task, scored), logLoss: total(cells, 6) / rowsIn(cells) };
}

/** The same metrics for always predicting the prior. */
export function naiveMetrics(cells: readonly Cell[], task: Task, prior: Prior): Metrics {
  if (typeof prior === 'number') return numberMetrics(cells, true);
  const weight = new Float64Array(cells.reduce((most, cell) => Math.max(most, cell[2] + 1), prior.length));
  for (const [, rows, label] of cells) weight[label] += rows;
  const probability = prior.map((share) => weight.map(() => share));
  return allMetrics(task, { weight, label: weight.map((_, label) => label), probability });
}

/** Student's t at 97.5%, for `freedom` degrees. Beyond two it is the Cornish-Fisher series, which is within 1%. */
function student(freedom: number): number {
  const z = 1.959964;
  const terms = [
    (z ** 3 + z) / 4,
    (5 * z ** 5 + 16 * z ** 3 + 3 * z) / 96,
    (3 * z ** 7 + 19 * z ** 5 + 17 * z ** 3 - 15 * z) / 384,
  ];
  return [12.706, 4.303].at(freedom - 1) ?? terms.reduce((sum, term, at) => sum + term / freedom ** (at + 1), z);
}

/** A 95% interval by the jackknife, which leaves out one batch at a time. One batch alone gives none. */
export function intervalOf(
  cells: readonly Cell[],
  measure: (cells: readonly Cell[]) => number,
): { low: number; high: number } | undefined {
  const batches = [...new Set(cells.map(([batch]) => batch))];
  const draws =
    batches.length < 2
      ? []
      : batches.map((batch) => measure(cells.filter(([own]) => own !== batch))).filter(Number.isFinite);
  if (draws.length < 2) return undefined;
  const mean = draws.reduce((sum, draw) => sum + draw, 0) / draws.length;
  const variance = (draws.reduce((sum, draw) => sum + (draw - mean) ** 2, 0) * (draws.length - 1)) / draws.length;
  const estimate = measure(cells);
  const margin = student(draws.length - 1) * Math.sqrt(variance);
  return { low: estimate - margin, high: estimate + margin };
}
