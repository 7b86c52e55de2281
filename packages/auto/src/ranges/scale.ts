// Learns how far off a regression tends to be for a row, so that its range can be narrow or wide to match.
import {
  col,
  derive,
  doubleColumn,
  Frame,
  vectorAssembler,
  type InputField,
  type Stage,
  type Term,
} from '@autopipe/core';
import {
  fitStages,
  isNumericType,
  placeStages,
  rowsWhere,
  runStages,
  startFlow,
  type FittedStage,
} from '@autopipe/core/internal';
import { gbtRegressor } from '@autopipe/learn';
import { doublesOf } from '@autopipe/tuning/internal';

/** Errors may be alike everywhere, grow as those of counts do, or grow in proportion to the prediction. */
const POWERS = [0, 0.5, 1];
/** The scale stops shrinking below this quantile of the predictions, since even a prediction of 0 can be wrong. */
const FLOOR_QUANTILE = 0.02;
/** Small trees, few and with large leaves: the scale needs only to be roughly right, and must cost little. */
const TREES = { maxIter: 24, stepSize: 0.15, maxLeaves: 4, maxBins: 32, leafShare: 0.05, fewestLeafRows: 20 };
/** With fewer rows, trees would follow the noise in the errors. */
const FEWEST_ROWS_FOR_TREES = 200;
/** The trees must lower the loss by this much, which is about the share by which they narrow the ranges. */
const WORTHWHILE_GAIN = 0.005;
const PARTS = 3;
/** The inputs that the trees may read. A level needs enough rows for a leaf, which also keeps rare values out. */
const FEATURES = { numbers: 40, levels: 40 };
/** A share of the mean error that is added to each, since the gamma loss cannot take 0. */
const ERROR_FLOOR = 0.02;

export interface Errors {
  /** The rows' inputs. Without them the scale follows only the prediction. */
  readonly inputs?: Frame;
  readonly prediction: Float64Array;
  /** How far each prediction is from the truth. */
  readonly error: Float64Array;
}

export interface Scale {
  readonly stages: readonly FittedStage[];
  readonly scaleCol?: string;
  /** For each row, by a fit that has not seen its error. */
  readonly values: Float64Array;
}

const mean = (values: Float64Array): number => values.reduce((sum, value) => sum + value, 0) / values.length;

/** The negative log-likelihood of Laplace errors with these scales, at the factor that suits them best. */
const lossOf = (error: Float64Array, scales: Float64Array): number =>
  Math.log(mean(error.map((value, row) => value / scales[row]))) + mean(scales.map(Math.log));

/** The power of the prediction that the errors follow best. */
function baseScale(
  { prediction, error }: Errors,
  predictionCol: string,
): { term: Term<number>; values: Float64Array; power: number } {
  const sorted = prediction.toSorted();
  const floor = Math.max(sorted[Math.floor(FLOOR_QUANTILE * sorted.length)], ERROR_FLOOR * mean(error));
  const fits = POWERS.map((power) => {
    const values = prediction.map((value) => Math.max(value, floor) ** power);
    return { power, values, loss: lossOf(error, values) };
  });
  const { power, values } = fits.reduce((best, next) => (next.loss < best.loss ? next : best));
  return { power, values, term: col(predictionCol).greatest(floor).pow(power) };
}

/** A flag for each of the most frequent levels of the text columns. */
function levelFlags(inputs: Frame, fewestRows: number): Term<number>[] {
  const levels = inputs.schema
    .filter(({ type }) => type === 'string')
    .flatMap(({ name }) => {
      const counts = new Map<unknown, number>();
      for (const value of inputs.values(name)) counts.set(value, (counts.get(value) ?? 0) + 1);
      return [...counts].flatMap(([level, count]) =>
        typeof level === 'string' && count >= fewestRows ? [{ name, level, count }] : [],
      );
    });
  levels.sort((a, b) => b.count - a.count);
  return levels.slice(0, FEATURES.levels).map(({ name, level }) => col(name).eq(level).plus(0));
}

function treeStages(inputs: Frame, predictionCol: string, named: (what: string) => string): Stage<unknown>[] {
  const { leafShare, fewestLeafRows, ...size } = TREES;
  const minInstancesPerNode = Math.max(fewestLeafRows, Math.round(leafShare * inputs.numRows));
  const isNumber = ({ type }: InputField): boolean => isNumericType(type) || type === 'boolean';
  const numbers = inputs.schema.filter(isNumber).slice(0, FEATURES.numbers);
  const terms = [
    col(predictionCol).plus(0),
    ...numbers.map(({ name }) => col(name).plus(0)),
    ...levelFlags(inputs, minInstancesPerNode),
  ];
  const columns = Object.fromEntries(terms.map((term, at) => [named(`input${at}`), term]));
  const wiring = { featuresCol: named('features'), labelCol: named('error'), predictionCol: named('factor') };
  return [
    derive({ columns }, { id: named('inputs') }),
    vectorAssembler(
      { inputCols: Object.keys(columns), outputCol: wiring.featuresCol, handleInvalid: 'keep' },
      { id: named('features') },
    ),
    gbtRegressor(
      { ...size, minInstancesPerNode, objective: 'gamma', compact: true, ...wiring },
      { id: named('factor') },
    ),
  ];
}

const fit = async (stages: readonly Stage<unknown>[], frame: Frame): Promise<FittedStage[]> =>
  (await fitStages(placeStages(stages), startFlow(frame), { seed: 0, threads: 1 })).stages;

/** The rows come fold by fold, so cutting them into runs keeps groups, and times, apart. */
async function crossFit(stages: readonly Stage<unknown>[], frame: Frame, outputCol: string): Promise<Float64Array> {
  const values = new Float64Array(frame.numRows);
  const partOf = (row: number): number => Math.floor((row * PARTS) / frame.numRows);
  for (let part = 0; part < PARTS; part++) {
    const inside = rowsWhere(frame.numRows, (row) => partOf(row) === part);
    const fitted = await fit(stages, frame.take(rowsWhere(frame.numRows, (row) => partOf(row) !== part)));
    values.set(doublesOf(runStages(fitted, frame.take(inside)).frame, outputCol), inside[0]);
  }
  return values;
}

/** `named` gives a name, for a column or a stage, that the model does not use. */
export async function learnScale(
  errors: Errors,
  predictionCol: string,
  named: (what: string) => string,
): Promise<Scale> {
  const { prediction, inputs = new Frame([], prediction.length) } = errors;
  const meanError = mean(errors.error);
  if (meanError === 0) return { stages: [], values: prediction.map(() => 1) };
  const error = errors.error.map((value) => value + ERROR_FLOOR * meanError);
  const base = baseScale({ prediction, error }, predictionCol);
  const relative = error.map((value, row) => value / base.values[row]);
  const frame = new Frame([
    ...inputs.data,
    [predictionCol, doubleColumn(prediction)],
    [named('error'), doubleColumn(relative)],
  ]);
  const scaleCol = named('scale');
  const scaleStage = (term: Term<number>): Stage<unknown> =>
    derive({ columns: { [scaleCol]: term } }, { id: scaleCol });

  if (frame.numRows >= FEWEST_ROWS_FOR_TREES) {
    const trees = treeStages(inputs, predictionCol, named);
    const factors = await crossFit(trees, frame, named('factor'));
    const values = factors.map((factor, row) => factor * base.values[row]);
    if (lossOf(error, values) < lossOf(error, base.values) - WORTHWHILE_GAIN) {
      return {
        stages: await fit([...trees, scaleStage(base.term.times(col(named('factor'))))], frame),
        scaleCol,
        values,
      };
    }
  }
  if (base.power === 0) return { stages: [], values: base.values };
  return { stages: await fit([scaleStage(base.term)], frame), scaleCol, values: base.values };
}
