import { linearRegression, logisticRegression } from '@autopipe/learn';
import { suitsLinear } from '../search/preparation.js';
import { outputCount, type Problem } from '../search/problem.js';
import type { LearnerFamily, Recipe, Shape } from './family.js';
import { forRows, rounded } from './params.js';
import { logShiftFor, moments } from './skew.js';
import { SPARK_FEW_ROWS } from './spark.js';
import { fitOnce, tryValues } from './tuning.js';

/** Ridge penalties, each as the number of rows that it weighs as much as. Least squares tries many at the price of one. */
const REGRESSION_PENALTIES = [100, 30, 10, 3, 1, 0.3, 0.03, 0.001];
/** Each penalty costs a classifier a whole fit, and matters less the more rows × classes there are. */
const CLASS_PENALTIES = [
  { belowRows: 8001, penalties: [10, 3, 1, 0.3, 0.1, 0.01] },
  { belowRows: 50_001, penalties: [3, 0.3] },
  { belowRows: Infinity, penalties: [1] },
];
/** Where nothing is tuned: strong under trees, which make up for its bias, and weak where it stands alone. */
const BASE_PENALTY = 3;
const FALLBACK_PENALTY = 0.3;
/** A tighter tolerance takes more iterations and leaves the validation loss as it is. */
const TOLERANCE = 1e-5;
/** A curved model has at most about this many slots, since its time goes with their square. */
const MAX_RAMPS = 400;
/** A column bends at this power of the rows, the usual rate for regression splines. */
const SEGMENT_POWER = 0.25;

const STRAIGHT = { outliers: 'fence', segments: 1 } as const;

/** The `regParam` that weighs as much as this many rows. Spark's regression divides it by the label's deviation. */
function penalty({ problem, label }: Shape, rows: number, logShift?: number): number {
  const fitted = logShift === undefined ? label : label.map((value) => Math.log(value + logShift));
  const unit = problem.task === 'regression' ? moments(fitted).deviation || 1 : 1;
  return rounded((unit * rows) / label.length, 3);
}

function ridge(shape: Shape, recipe: Omit<Recipe, 'model' | 'params'>): Recipe {
  const { problem, label } = shape;
  const ladder =
    problem.task === 'regression'
      ? REGRESSION_PENALTIES
      : forRows(CLASS_PENALTIES, label.length * outputCount(problem)).penalties;
  const values = ladder.map((rows) => penalty(shape, rows, recipe.logShift));
  const params = { standardization: false, regParam: values[Math.floor(values.length / 2)], tol: TOLERANCE };
  return { ...recipe, model: 'linear', params, tune: { param: 'regParam', values } };
}

function recipes(shape: Shape): Recipe[] {
  const { problem, label } = shape;
  const logShift = logShiftFor(shape);
  const numbers = problem.features.filter(({ role }) => role === 'number' || role === 'date').length;
  const affordable = Math.floor(MAX_RAMPS / (numbers * Math.sqrt(outputCount(problem))));
  const segments = Math.min(Math.round(label.length ** SEGMENT_POWER), affordable);
  const curved = { outliers: 'fence', segments } as const;
  const tamed = { outliers: 'tame', segments: Math.max(1, segments) } as const;

  const all = [ridge(shape, { name: 'linear', tried: 'first', basis: STRAIGHT })];
  if (numbers > 0 && segments > 1) all.push(ridge(shape, { name: 'curved linear', tried: 'close', basis: curved }));
  if (numbers > 0) all.push(ridge(shape, { name: 'linear with tamed outliers', tried: 'close', basis: tamed }));
  if (logShift !== undefined)
    all.push(ridge(shape, { name: 'linear on logs', tried: 'close', basis: tamed, logShift }));
  return all;
}

/** A straight line through all features, for another learner to start from. */
export const straightLine = (shape: Shape): Recipe => ({
  name: 'line',
  model: 'linear',
  params: { standardization: false, regParam: penalty(shape, BASE_PENALTY) },
  basis: STRAIGHT,
});

export const linear: LearnerFamily = {
  name: 'linear',
  spoken: 'a linear model',
  stages: { regressor: linearRegression, classifier: logisticRegression },
  needs: { form: 'linear' },
  isSimple: true,
  smoothing: 1e-6,
  givesZeros: true,
  // A gap inside a vector cannot be filled, and would make the prediction NaN.
  suits: (problem: Problem) => suitsLinear(problem) && problem.features.every(({ role }) => role !== 'vector'),
  recipes,
  fallback: (shape) => ({ standardization: false, regParam: penalty(shape, FALLBACK_PENALTY) }),
  tune: ({ tune }, fold) => (tune?.values ? tryValues(fold, tune.param, tune.values) : fitOnce(fold, () => 0)),
  tunedParams: ['regParam'],
  shrink: (recipe) => recipe,
  isBulky: false,
  scale: (recipe) => recipe,
  spark: {
    tasks: ['regression', 'binary', 'multiclass'],
    recipes: (rows) => (rows < SPARK_FEW_ROWS ? [{ regParam: 0.001 }, { regParam: 0.05 }] : [{ regParam: 0.0001 }]),
  },
};
