// What turns a fitted model's predictions into answers that can be acted on.
import type { Frame, Model } from '@autopipe/core';
import { rowsWhere } from '@autopipe/core/internal';
import { withThreshold } from '@autopipe/tuning';
import { scoreLabelled } from '@autopipe/tuning/internal';
import { calibrate, type Unseen } from '../ranges/calibrate.js';
import type { Fitted } from './backend.js';
import type { Setup } from './setup.js';

/**
 * Saying "yes" costs (1 − p) × the cost of a false alarm, and "no" p × that of a miss, so "yes" is cheaper above this
 * threshold (Elkan, 2001). It needs no tuning, which on few rows would only add noise.
 */
function withCostThreshold(fitted: Fitted, [falsePositive, falseNegative]: readonly [number, number]): Fitted {
  const threshold = falsePositive / (falsePositive + falseNegative);
  const set = (model: Model): Model => withThreshold(model, threshold);
  const { model, tested, outOfFold } = fitted;
  return {
    ...fitted,
    model: set(model),
    tested: tested && set(tested),
    outOfFold: outOfFold && {
      ...outOfFold,
      threshold,
      prediction: outOfFold.probability?.[1].map((p) => Number(p > threshold)),
    },
    tunedFor: undefined,
  };
}

/**
 * A search on a small part of the rows errs more than the model that is fitted on all, and would make the ranges too
 * wide. From this ratio of rows on, half of a holdout of this size calibrates them, and the other half tests them.
 */
const FROM_HOLDOUT = { rowRatio: 3, fewestRows: 4000 };

const calibratesOnHoldout = ({ searchedRows, tested }: Fitted, { table: { rows } }: Setup): boolean =>
  tested !== undefined &&
  rows.training >= FROM_HOLDOUT.rowRatio * searchedRows &&
  rows.holdout >= FROM_HOLDOUT.fewestRows;

/** Every other row of the holdout, or every other cluster where its rows are not independent. */
async function holdoutHalf({ table }: Setup, half: 0 | 1): Promise<Frame> {
  const { frame } = await table.sample('holdout');
  const clusters = table.holdoutClusters();
  return frame.take(
    clusters?.filter((_, at) => at % 2 === half).flat() ?? rowsWhere(frame.numRows, (row) => row % 2 === half),
  );
}

/** The held-out rows that took no part in calibrating the ranges. */
export const rowsToTestRanges = async (fitted: Fitted, setup: Setup): Promise<Frame> =>
  calibratesOnHoldout(fitted, setup) ? holdoutHalf(setup, 1) : (await setup.table.sample('holdout')).frame;

async function rowsToCalibrate(fitted: Fitted, outOfFold: Unseen['scored'], setup: Setup): Promise<Unseen> {
  if (!fitted.tested || !calibratesOnHoldout(fitted, setup)) return { scored: outOfFold, frame: fitted.outOfFoldFrame };
  const frame = await holdoutHalf(setup, 0);
  const { scored, rows } = scoreLabelled(fitted.tested, frame, { weightCol: setup.settings.weight });
  return { scored, frame: rows.used === frame.numRows ? frame : undefined };
}

export async function withDecisions(fitted: Fitted, setup: Setup): Promise<Fitted> {
  const { model, tested, outOfFold } = fitted;
  const { cost } = setup.settings;
  if (cost) return withCostThreshold(fitted, cost);
  if (setup.target.task !== 'regression' || !outOfFold) return fitted;
  const addRanges = await calibrate(
    tested ? [model, tested] : [model],
    await rowsToCalibrate(fitted, outOfFold, setup),
  );
  return { ...fitted, model: addRanges(model), tested: tested && addRanges(tested) };
}
