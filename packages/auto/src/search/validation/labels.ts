import type { Frame } from '@autopipe/core';
import { doublesOf } from '@autopipe/tuning/internal';
import type { Problem } from '../problem.js';

/** Some rows' labels, and their weights if they have any. */
export interface Labels {
  readonly label: Float64Array;
  readonly weight?: Float64Array;
}

export const labelsOf = ({ names }: Problem, frame: Frame): Labels => ({
  label: doublesOf(frame, names.label),
  weight: names.weight === undefined ? undefined : doublesOf(frame, names.weight),
});

export function joinArrays(parts: readonly Float64Array[]): Float64Array {
  const all = new Float64Array(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    all.set(part, at);
    at += part.length;
  }
  return all;
}

export const joinLabels = (parts: readonly Labels[]): Labels => ({
  label: joinArrays(parts.map(({ label }) => label)),
  weight: parts[0].weight && joinArrays(parts.flatMap(({ weight }) => weight ?? [])),
});

/** The mean of a value over the rows, by their weights. It is 0 where they all weigh nothing. */
export function meanOver({ label, weight }: Labels, valueAt: (row: number) => number): number {
  let sum = 0;
  let total = 0;
  for (let row = 0; row < label.length; row++) {
    const counted = weight?.[row] ?? 1;
    if (counted > 0) sum += counted * valueAt(row);
    total += counted;
  }
  return total > 0 ? sum / total : 0;
}
