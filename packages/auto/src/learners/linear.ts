import { linearRegression, logisticRegression } from '@autopipe/learn';
import { objectiveOf, type ObjectiveName } from '@autopipe/learn/internal';
import { outputCount } from '../columns/feature.js';
import { suitsLinear } from '../columns/preparation.js';
import { moments } from '../moments.js';
import type { Problem } from '../search/problem.js';
import type { LearnerFamily, PreparedFold, Recipe, Shape, TuningCurve } from './family.js';
import { objectiveFor, USUAL_OBJECTIVES } from './objectives.js';
import { forRows, isPinned, rounded, withParams } from './params.js';
import { logLinkNames, logLinksFor, logShiftFor } from './skew.js';
import { SPARK_FEW_ROWS } from './spark.js';
import { alongPath, fitOnce, fitsAt } from './tuning.js';
import { isWide } from './width.js';

/** Ridge penalties, each as the number of rows that it weighs as much as. Least squares tries many at the price of one. */
const REGRESSION_PENALTIES = [100, 30, 10, 3, 1, 0.3, 0.03, 0.001];
/** Each penalty costs any other objective a whole fit, and matters less the more rows × classes there are. */
const ITERATED_PENALTIES = [
  { belowRows: 8001, penalties: [20, 5, 1.5, 0.4, 0.1, 0.01] },
  { belowRows: 50_001, penalties: [3, 0.3] },
  { belowRows: Infinity, penalties: [1] },
];
/** Going on past the best penalty guards against a chance bump. Where each is a whole fit, the weak ones are the slowest. */
const PATIENCE = { cheap: 3, dear: 1 };
/** Where nothing is tuned: strong under trees, which make up for its bias, and weak where it stands alone. */
const BASE_PENALTY = 3;
const FALLBACK_PENALTY = 0.3;
/** A rough fit takes a third of the iterations, and ranks a ridge as well. The last fit, and a lasso, go on further. */
const TOLERANCE = { rough: 1e-3, fine: 1e-5 };
/** A curved model has at most about this many slots, since its time goes with their square. */
const MAX_RAMPS = 400;
/** A column bends at this power of the rows, the usual rate for regression splines. */
const SEGMENT_POWER = 0.25;

/**
 * The lasso's penalties fall from `first`, as a share of the one that leaves no feature, by `factor` at a time. Finer
 * steps come closer to the best one, at a fit each.
 */
const LASSO = { first: 0.5, factor: 0.7, steps: 14 };
/** With more features than this, a fit with a log link is too slow to try more than the likeliest. */
const FEW_FEATURES = 20;
const LASSO_PARAMS = ['elasticNetParam', 'regParam', 'tol', 'objective'];
/** With more rows to a feature than this, useless features do a ridge no harm, and the lasso adds nothing. */
const LASSO_ROWS_PER_FEATURE = 20;
/** A class's 0/1 column deviates by at most this. */
const CLASS_DEVIATION = 0.5;
/** A slot takes about as long to score as this many steps down a tree, and as many bytes as this many nodes. */
const SLOT_SIZE = { visits: 2, nodes: 20 };

const STRAIGHT = { outliers: 'fence', segments: 1 } as const;

type Named = Omit<Recipe, 'model' | 'params'>;

function deviationOf({ label }: Shape, logShift?: number): number {
  const fitted = logShift === undefined ? label : label.map((value) => Math.log(value + logShift));
  return moments(fitted).deviation || 1;
}

/** The `regParam` that weighs as much as this many rows. Spark's least squares divides it by the label's deviation. */
function penalty(shape: Shape, rows: number, logShift?: number, name = shape.problem.objective.name): number {
  const { link, hessian } = objectiveOf(name);
  const { mean } = moments(shape.label);
  const units = { identity: deviationOf(shape, logShift), exp: hessian(mean, mean), logistic: 1, softmax: 1 };
  return rounded((units[link] * rows) / shape.label.length, 3);
}

function ridge(shape: Shape, recipe: Named, logLink?: ObjectiveName): Recipe {
  const { problem, label } = shape;
  const isLeastSquares = !logLink && objectiveFor(problem).link === 'identity';
  const ladder = isLeastSquares
    ? REGRESSION_PENALTIES
    : forRows(ITERATED_PENALTIES, label.length * outputCount(problem)).penalties;
  const values = ladder.map((rows) => penalty(shape, rows, recipe.logShift, logLink));
  const common = { standardization: false, regParam: values[Math.floor(values.length / 2)], tol: TOLERANCE.rough };
  const params = logLink ? { ...common, objective: logLink } : common;
  const patience = isLeastSquares ? PATIENCE.cheap : PATIENCE.dear;
  return { ...recipe, model: 'linear', params, tune: { param: 'regParam', values, patience } };
}

/** No feature's gradient is above the deviation of the residuals at the start, so a penalty of that leaves none. */
function residualDeviation(shape: Shape): number {
  const { task, link, residual } = objectiveFor(shape.problem);
  if (task !== 'regression') return CLASS_DEVIATION;
  if (link === 'identity') return deviationOf(shape);
  const { mean } = moments(shape.label);
  return moments(shape.label.map((value) => residual(value, mean))).deviation || 1;
}

function lasso(shape: Shape): Recipe {
  const first = LASSO.first * residualDeviation(shape);
  const values = Array.from({ length: LASSO.steps }, (_, at) => rounded(first * LASSO.factor ** at, 3));
  return {
    name: 'sparse linear',
    model: 'linear',
    tried: isWide(shape) ? 'first' : 'close',
    params: { elasticNetParam: 1, regParam: values[Math.floor(values.length / 2)], tol: TOLERANCE.fine },
    tune: { param: 'regParam', values, patience: PATIENCE.cheap },
  };
}

function recipes(shape: Shape): Recipe[] {
  const { problem, label } = shape;
  const plain = ridge(shape, { name: 'linear', tried: 'first' });
  if (isWide(shape)) return [lasso(shape), plain];

  const numbers = problem.features.filter(({ role }) => role === 'number' || role === 'date').length;
  const affordable = Math.floor(MAX_RAMPS / (numbers * Math.sqrt(outputCount(problem))));
  const segments = Math.min(Math.round(label.length ** SEGMENT_POWER), affordable);
  const curved = { numbers: { outliers: 'fence', segments } } as const;
  const tamed = { numbers: { outliers: 'tame', segments: Math.max(1, segments) } } as const;
  const tried = 'close';

  const all = [plain];
  // For several classes its path costs as much as all other recipes together.
  if (outputCount(problem) === 1 && label.length < LASSO_ROWS_PER_FEATURE * problem.features.length)
    all.push(lasso(shape));
  // Both curve. For classes, whose probabilities level off anyway, clipping a tail loses nothing, so one will do.
  const curvedTried = problem.task === 'regression' || problem.effort === 'best' ? tried : undefined;
  if (numbers > 0 && segments > 1) all.push(ridge(shape, { name: 'curved linear', tried: curvedTried, needs: curved }));
  if (numbers > 0) all.push(ridge(shape, { name: 'linear with tamed outliers', tried, needs: tamed }));
  const logShift = logShiftFor(shape);
  if (logShift !== undefined) all.push(ridge(shape, { name: 'linear on logs', tried, needs: tamed, logShift }));
  // An exponential would turn one large value of a feature into an absurd prediction, so its tails are tamed.
  const bounded = { numbers: { outliers: 'tame', segments: 1 } } as const;
  const logLinks = logLinksFor(shape).slice(0, problem.features.length > FEW_FEATURES ? 1 : undefined);
  for (const logLink of logLinks)
    all.push(ridge(shape, { name: `${logLinkNames[logLink]} regression`, tried, needs: bounded }, logLink));
  return all;
}

/** A straight line through all features, for another learner to start from. */
export const straightLine = (shape: Shape): Recipe => ({
  name: 'line',
  model: 'linear',
  params: { standardization: false, regParam: penalty(shape, BASE_PENALTY) },
});

/** A straight line along a time axis, neither shrunk nor clipped, for another learner to start from. */
export const trendLine = (timeAxis: string, { logShift }: Recipe): Recipe => ({
  name: logShift === undefined ? 'trend' : 'trend of logs',
  model: 'linear',
  params: {},
  timeAxis,
});

async function tune({ tune: tuned, params }: Recipe, fold: PreparedFold): Promise<TuningCurve> {
  const size = { nodes: SLOT_SIZE.nodes * fold.slots, visits: SLOT_SIZE.visits * fold.slots };
  if (!tuned?.values) return fitOnce(fold, () => size);
  // The user's own params may be ones that the quick path does not know.
  const isLasso = params.elasticNetParam === 1 && Object.keys(params).every((name) => LASSO_PARAMS.includes(name));
  const path = isLasso ? await fold.penaltyPath(tuned.values) : fitsAt(fold, tuned.param, tuned.values);
  return alongPath(fold, path, { size, patience: tuned.patience });
}

export const linear: LearnerFamily = {
  name: 'linear',
  spoken: 'a linear model',
  stages: { regressor: linearRegression, classifier: logisticRegression },
  needs: { numbers: STRAIGHT, categories: 'one-hot', words: 'many' },
  objectives: [...USUAL_OBJECTIVES, 'poisson', 'gamma', 'tweedie'],
  canBeMonotone: true,
  takesCombinations: false,
  isSimple: true,
  smoothing: 1e-6,
  givesZeros: true,
  // A gap inside a vector cannot be filled, and would make the prediction NaN.
  suits: (problem: Problem) => suitsLinear(problem) && problem.features.every(({ role }) => role !== 'vector'),
  recipes,
  fallback: (shape) => ({ standardization: false, regParam: penalty(shape, FALLBACK_PENALTY) }),
  tune,
  tunedParams: ['regParam'],
  shrink: (recipe) => recipe,
  isBulky: false,
  scale: (recipe) => (isPinned(recipe, 'tol') ? recipe : withParams(recipe, { tol: TOLERANCE.fine })),
  spark: {
    tasks: ['regression', 'binary', 'multiclass'],
    recipes: (rows) => (rows < SPARK_FEW_ROWS ? [{ regParam: 0.001 }, { regParam: 0.05 }] : [{ regParam: 0.0001 }]),
  },
};
