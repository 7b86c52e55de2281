import { AutopipeError, type Pipeline, type Stage } from '@autopipe/core';
import { parseParams, placeStages, withParams } from '@autopipe/core/internal';
import * as z from 'zod';
import { everyCandidate, isList, randomCandidates, type Axis, type ParamRange } from './axes.js';
import type { Candidate } from './candidates.js';

/** For some of a stage's params, the values to try. A numeric param may have a range, if the grid is then sampled. */
export type GridValues<Given> = {
  readonly [Param in keyof Given]?: readonly Given[Param][] | (number extends Given[Param] ? ParamRange : never);
};

type StageAxis = Omit<Axis, 'id'> & { readonly stage: Stage<unknown> };

const range = z
  .strictObject({ min: z.number(), max: z.number(), log: z.boolean().optional(), integer: z.boolean().optional() })
  .refine(({ min, max }) => min <= max, 'min must not be above max')
  .refine(({ min, log }) => !log || min > 0, 'a log range must start above 0')
  .refine(
    ({ min, max, integer }) => !integer || [min, max].every(Number.isInteger),
    'an integer range needs whole ends',
  );

function axesOf(stage: Stage<unknown>, given: object): StageAxis[] {
  const { kind } = stage.definition;
  const entries = (Object.entries(given) as [string, Axis['values'] | undefined][]).flatMap(([param, values]) =>
    values === undefined ? [] : [{ stage, param, values }],
  );
  const firsts = entries.map(({ param, values }): [string, unknown] => {
    if (typeof values !== 'object' || values === null || (isList(values) && values.length === 0)) {
      throw new AutopipeError('bad-param', `The grid needs a list of values for ${param} of ${kind}.`, {
        stage: kind,
        param,
      });
    }
    return [param, isList(values) ? values[0] : parseParams(range, values, `The range for ${param}`).min];
  });
  // A wrong name fails here, where it was written. Every combination is checked when the search is made.
  withParams(stage as Stage, Object.fromEntries(firsts));
  return entries;
}

/** Values to try for the params of one or more stages. `paramGrid` makes one. */
export interface ParamGrid {
  /** Adds another stage's params. Every combination is tried. */
  and<Given>(stage: Stage<Given>, values: NoInfer<GridValues<Given>>): ParamGrid;
  /** Random search: only `count` different combinations, drawn with `seed`. */
  sample(count: number, seed?: number): ParamGrid;
  /** The combinations as plain data, under the ids that the stages have in `pipeline`. */
  candidates(pipeline: Pipeline): Candidate[];
}

function idIn(pipeline: Pipeline, stage: Stage<unknown>): string {
  const at = pipeline.stages.findIndex((other) => other === stage || (stage.id !== undefined && other.id === stage.id));
  if (at >= 0) return placeStages(pipeline.stages)[at].id;
  const { kind } = stage.definition;
  const message = `The grid's ${kind} is not in the pipeline. Pass the same stage to both, or give both the same id.`;
  throw new AutopipeError('bad-param', message, { stage: stage.id ?? kind });
}

function gridOf(axes: readonly StageAxis[], sampling?: { count: number; seed: number }): ParamGrid {
  return {
    and(stage, values) {
      const added = axesOf(stage, values);
      // As in Spark, a param that is given again takes its new values.
      const kept = axes.filter((old) => !added.some(({ param }) => old.stage === stage && old.param === param));
      return gridOf([...kept, ...added], sampling);
    },
    sample: (count, seed = 0) => gridOf(axes, { count, seed }),
    candidates(pipeline) {
      const placed = axes.map(({ stage, ...axis }) => ({ ...axis, id: idIn(pipeline, stage) }));
      return sampling ? randomCandidates(placed, sampling.count, sampling.seed) : everyCandidate(placed);
    },
  };
}

/** A grid over a stage's params: `paramGrid(lr, { regParam: [0, 0.1] })`. A wrong name or type does not compile. */
export const paramGrid = <Given>(stage: Stage<Given>, values: NoInfer<GridValues<Given>>): ParamGrid =>
  gridOf([]).and(stage, values);
