// Prediction intervals by split conformal prediction with a scaled residual (Lei et al., 2018, section 5.2).
import { AutopipeError, counted } from '../errors.js';
import type { DoubleColumn } from '../frame/column.js';
import { doubleColumn } from '../frame/doubles.js';
import type { Frame, FrameData } from '../frame/frame.js';
import { option, phrase } from '../phrase.js';
import type { ModelData, ModelOutput, PredictionRanges } from './data.js';

/** What one level of confidence adds to a prediction, in units of the row's scale, and the limits of the target. */
export interface Interval {
  readonly below: number;
  readonly above: number;
  readonly min: number;
  readonly max: number;
}

/** Keeps a product such as 20 × 0.95 from being rounded up past the whole number that it is. */
const RANK_TOLERANCE = 1e-9;

/** The `rank`th smallest residual, counted from 1, read between the evenly spaced ones that the model keeps. */
function residualAt({ scores, rows }: PredictionRanges, rank: number): number {
  const place = ((rank - 1) * (scores.length - 1)) / (rows - 1);
  const before = Math.floor(place);
  return place === before ? scores[before] : scores[before] + (place - before) * (scores[before + 1] - scores[before]);
}

function noInterval({ output }: Pick<ModelData, 'output'>): AutopipeError {
  const reason = output?.classes
    ? 'This model predicts classes, which have probabilities and no range.'
    : 'This model has no ranges. A regression model gets them when `train` cross-validates it: train it again, with folds.';
  return new AutopipeError('no-interval', phrase`${reason} Leave out ${option('interval')} to predict without one.`, {
    param: 'interval',
  });
}

/** The interval that holds a share `level` of new rows, with half of the misses on each side. */
export function intervalFor(data: Pick<ModelData, 'output' | 'ranges'>, level: number): Interval {
  if (typeof level !== 'number' || !(level > 0 && level < 1)) {
    const message = phrase`${option('interval')} is the share of rows that the range should hold, above 0 and below 1, such as 0.9. It cannot be ${String(level)}.`;
    throw new AutopipeError('bad-param', message, { param: 'interval' });
  }
  const { ranges } = data;
  if (!ranges) throw noInterval(data);
  const { rows, min = -Infinity, max = Infinity } = ranges;
  // A new residual is as likely to fall in any of the rows + 1 places between the known ones.
  const upper = Math.ceil(((rows + 1) * (1 + level)) / 2 - RANK_TOLERANCE);
  if (upper > rows) {
    const most = Math.floor((1000 * (rows - 1)) / (rows + 1)) / 1000;
    const message = phrase`This model's ranges rest on ${counted(rows, 'row')}, too few for a level of ${level}. Ask for ${option('interval', most)} at most, or train on more rows.`;
    throw new AutopipeError('no-interval', message, { param: 'interval' });
  }
  const below = Math.min(0, residualAt(ranges, rows + 1 - upper));
  const above = Math.max(0, residualAt(ranges, upper));
  return { below, above, min, max };
}

export const lowerBound = ({ below, min }: Interval, prediction: number, scale: number): number =>
  Math.min(prediction, Math.max(min, prediction + below * Math.abs(scale)));

export const upperBound = ({ above, max }: Interval, prediction: number, scale: number): number =>
  Math.max(prediction, Math.min(max, prediction + above * Math.abs(scale)));

/** Each row's scale, in a frame that the stages of the ranges have run on. */
export const scalesIn = (frame: Frame, { scaleCol }: Pick<PredictionRanges, 'scaleCol'> = {}): Float64Array =>
  scaleCol === undefined ? new Float64Array(frame.numRows).fill(1) : (frame.column(scaleCol) as DoubleColumn).values;

/** `prediction_low` and `prediction_high`. */
export function intervalData(frame: Frame, output: ModelOutput, scales: Float64Array, interval: Interval): FrameData {
  const { values, validity } = frame.column(output.predictionCol) as DoubleColumn;
  const lows = values.map((prediction, row) => lowerBound(interval, prediction, scales[row]));
  const highs = values.map((prediction, row) => upperBound(interval, prediction, scales[row]));
  return [
    ['prediction_low', doubleColumn(lows, validity)],
    ['prediction_high', doubleColumn(highs, validity)],
  ];
}
