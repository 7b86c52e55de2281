// How often a model's ranges hold the truth, and how wide they are.
import type { Frame, Model } from '@autopipe/core';
import { conform } from '@autopipe/core/internal';
import { doublesOf, weightsOf } from './columns.js';
import { deriveLabels, type EvaluateOptions } from './labelled.js';

/** The level at which ranges are reported, unless another is asked for. */
export const RANGE_LEVEL = 0.9;

/** How a model's ranges did on labelled rows. */
export interface RangeFigures {
  /** The share of the rows that the ranges are meant to hold. */
  readonly level: number;
  /** The share that they held. */
  readonly coverage: number;
  /** Their mean width, in the target's units. */
  readonly width: number;
}

export function rangeFigures(
  model: Model,
  frame: Frame,
  options: Omit<EvaluateOptions, 'onNotice'>,
): RangeFigures | undefined {
  const { interval: level = RANGE_LEVEL, target, weightCol } = options;
  const scored = model.score(conform(frame, model.inputs).frame, { interval: level });
  const [low, high] = scored.names.slice(-2).map((name) => doublesOf(scored, name));
  const label = model.output ? deriveLabels(model, model.output, frame, { target }).label : [];
  const weight = weightsOf(frame, weightCol);
  let total = 0;
  let covered = 0;
  let width = 0;
  for (let row = 0; row < label.length; row++) {
    if (!Number.isFinite(label[row] + low[row])) continue;
    const w = weight ? weight[row] : 1;
    total += w;
    width += w * (high[row] - low[row]);
    if (label[row] >= low[row] && label[row] <= high[row]) covered += w;
  }
  return total > 0 ? { level, coverage: covered / total, width: width / total } : undefined;
}
