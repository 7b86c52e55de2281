// Whether the target has a trend that can be expected to go on. It is tested on the later rows, from the earlier ones.
import type { FitOptions, Frame } from '@autopipe/core';
import { doublesOf } from '@autopipe/tuning/internal';
import { sampleRows } from '../columns/sample.js';
import type { Problem } from './problem.js';
import { timeAlong } from './validation/features.js';
import { labelsOf } from './validation/labels.js';
import { PreparedRows } from './validation/prepared-rows.js';

export interface Point {
  readonly time: number;
  readonly value: number;
  readonly weight: number;
}

/** More rows would settle a slope that is too slight to matter. */
const MAX_POINTS = 20_000;
/** With fewer different times, a step cannot be told from a trend. */
const MIN_TIMES = 6;
/** The slope must be this many standard errors from 0. Fewer would carry more chance slopes into the future. */
const MIN_T = 3;
/** The shares of the rows after which a forecast is made. Several, so that no one phase of a season decides. */
const ORIGINS = [0.5, 0.55, 0.6, 0.65, 0.7, 0.75, 0.8, 0.85];
/** A forecast starts from the mean of this last share of its rows, as a tree's last leaf does. */
const RECENT_SHARE = 0.15;

function meanOf(points: readonly Point[], valueOf: (point: Point) => number): number {
  const total = points.reduce((sum, { weight }) => sum + weight, 0);
  return points.reduce((sum, point) => sum + point.weight * valueOf(point), 0) / total;
}

/** The least squares line, by its centre and slope, and the share of the variance that it explains. */
function lineThrough(points: readonly Point[]): { time: number; value: number; slope: number; explained: number } {
  const time = meanOf(points, (point) => point.time);
  const value = meanOf(points, (point) => point.value);
  const covariance = meanOf(points, (point) => (point.time - time) * (point.value - value));
  const slope = covariance / meanOf(points, (point) => (point.time - time) ** 2) || 0;
  return {
    time,
    value,
    slope,
    explained: (slope * covariance) / meanOf(points, (point) => (point.value - value) ** 2),
  };
}

/** By how much forecasts that carry the slope on have a lower squared error than those that stay level. 0 if none. */
export function trendGain(given: readonly Point[]): number {
  const points = given.toSorted((a, b) => a.time - b.time);
  if (new Set(points.map(({ time }) => time)).size < MIN_TIMES) return 0;
  const { explained } = lineThrough(points);
  if (!(explained * (points.length - 2) > MIN_T ** 2 * (1 - explained))) return 0;
  let gain = 0;
  for (const share of ORIGINS) {
    const cut = Math.floor(share * points.length);
    const { slope } = lineThrough(points.slice(0, cut));
    const recent = lineThrough(points.slice(Math.floor((1 - RECENT_SHARE) * cut), cut));
    gain += meanOf(points.slice(cut), ({ time, value }) => {
      const error = value - recent.value;
      return error ** 2 - (error - slope * (time - recent.time)) ** 2;
    });
  }
  return gain > 0 ? gain : 0;
}

/** The time axis with the most useful trend, if any has one. */
export async function findTrend(problem: Problem, training: Frame, options: FitOptions): Promise<string | undefined> {
  const axes = problem.task === 'regression' ? problem.features.filter(({ isTimeAxis }) => isTimeAxis) : [];
  if (axes.length === 0) return undefined;
  const rows = new PreparedRows(training.take(sampleRows(training.numRows, MAX_POINTS, 0)));
  const { label, weight } = labelsOf(problem, rows.training);
  let best: { axis?: string; gain: number } = { gain: 0 };
  for (const { name } of axes) {
    const { stages, columns } = timeAlong(problem, name);
    for (const stage of stages) await rows.addStage(stage, options);
    const points = Array.from(doublesOf(rows.training, columns[0]), (time, row) => ({
      time,
      value: label[row],
      weight: weight?.[row] ?? 1,
    }));
    const gain = trendGain(points.filter((point) => Number.isFinite(point.time) && point.weight > 0));
    if (gain > best.gain) best = { axis: name, gain };
  }
  return best.axis;
}
