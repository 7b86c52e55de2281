import type { Stage } from '@autopipe/core';
import { murmur3 } from '@autopipe/core/internal';

/** Stages, and the columns among their outputs that go on to the learner. */
export interface Prepared {
  readonly stages: readonly Stage<unknown>[];
  readonly columns: readonly string[];
}

export const joined = (...parts: readonly Prepared[]): Prepared => ({
  stages: parts.flatMap((part) => part.stages),
  columns: parts.flatMap((part) => part.columns),
});

export const asGiven = (columns: readonly string[]): Prepared => ({ stages: [], columns });

/** A short text that stands for a value, for the names of stages and columns that differ between recipes. */
export const fingerprint = (value: unknown): string => (murmur3(JSON.stringify(value)) >>> 0).toString(36);

/** The stage under an id that only a stage with the same params has, so that recipes can share it once it is fitted. */
export const withId = (what: string, stage: Stage<unknown>): Stage<unknown> => ({
  ...stage,
  id: `${what}:${fingerprint(stage.params)}`,
});
