// With a long tail, a few rows hold much of the total, and a fit that has them differs from a fold's that lacks them.
import type { Frame } from '@autopipe/core';
import { runStages, type FittedStage } from '@autopipe/core/internal';
import { doublesOf } from '@autopipe/tuning/internal';
import { sampleRows } from '../../columns/sample.js';
import type { Recipe } from '../../learners/index.js';
import { headStage, type Head } from '../blending/head.js';
import type { Problem } from '../problem.js';
import { labelsOf, meanOver } from '../validation/labels.js';

/** Predictions have a far shorter tail than the target, so this many give their mean to within about a percent. */
const SCORED_ROWS = 30_000;
/** Bounds keep some predictions from following a factor, so it is corrected this many times. */
const CORRECTIONS = 4;

/** The head, scaled so that the predictions for the rows that the stages were fitted on add up to their labels. */
export function withTrueTotal(
  problem: Problem,
  { head, recipes, stages }: { head: Head; recipes: readonly Recipe[]; stages: readonly FittedStage[] },
  frame: Frame,
): Head {
  const all = labelsOf(problem, frame);
  const wanted = meanOver(all, (row) => all.label[row]);
  const sample = frame.take(sampleRows(frame.numRows, SCORED_ROWS, 0));
  const sampled = labelsOf(problem, sample);
  const { frame: scored } = runStages(stages, sample);
  let scaled = head;
  for (let step = 0; step < CORRECTIONS; step++) {
    const made = doublesOf(runStages([headStage(problem, recipes, scaled)], scored).frame, problem.names.prediction);
    const factor = wanted / meanOver(sampled, (row) => made[row]);
    if (!(factor > 0 && factor < Infinity)) break;
    const times = (value: number): number => factor * value;
    scaled = { ...scaled, weights: scaled.weights.map(times), intercepts: scaled.intercepts.map(times) };
  }
  return scaled;
}
