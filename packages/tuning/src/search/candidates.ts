import { AutopipeError, pipeline, type Field, type Params, type Pipeline, type Stage } from '@autopipe/core';
import { dryRun, placeStages, quote, suggest, withParams, type PlacedStage } from '@autopipe/core/internal';

/** One setting to try, as plain data: the params to change, by stage id. A stage with no id goes by its kind. */
export type Candidate = Readonly<Record<string, Params>>;

/** Returns a function that gives one object for all stages with the same id and params. */
export function interner(): (stage: PlacedStage) => PlacedStage {
  const known = new Map<string, PlacedStage>();
  const exact = (_: string, value: unknown): unknown =>
    typeof value === 'number' || typeof value === 'bigint' ? { number: String(value) } : value;
  return (stage) => {
    const key = JSON.stringify([stage.id, stage.params], exact);
    if (!known.has(key)) known.set(key, stage);
    return known.get(key) ?? stage;
  };
}

/** Replaces the stages that were waiting for the columns' types, so that a candidate's params go on top of theirs. */
export function resolvePipeline(base: Pipeline, schema: readonly Field[]): Pipeline {
  if (!base.stages.some((stage) => stage.resolve)) return base;
  const placed = placeStages(base.stages);
  const { stages } = dryRun(placed, schema);
  return pipeline(
    placed.map((stage, at) => (stage.resolve ? { ...stages[at], resolve: undefined } : stage)),
    { target: base.target },
  );
}

/** Each candidate's stages. Stages with the same params are the same object, which is how their work gets shared. */
export function candidateStages(base: Pipeline, candidates: readonly Candidate[]): PlacedStage[][] {
  const placed = placeStages(base.stages);
  const ids = placed.map((stage) => stage.id);
  const shared = interner();
  const vary = (stage: PlacedStage, changes: Params): PlacedStage => {
    if (stage.fitted) {
      const message = `The stage ${quote(stage.id)} is already fitted, so its params cannot be searched.`;
      throw new AutopipeError('bad-param', message, { stage: stage.id });
    }
    const changed = { ...withParams(stage as Stage, changes), id: stage.id };
    return shared(changed);
  };
  return candidates.map((candidate) => {
    const unknown = Object.keys(candidate).find((id) => !ids.includes(id));
    if (unknown !== undefined) {
      const message = `The grid names the stage ${quote(unknown)}, which the pipeline lacks. ${suggest(unknown, ids)}`;
      throw new AutopipeError('bad-param', message, { stage: unknown });
    }
    return placed.map((stage) => (Object.hasOwn(candidate, stage.id) ? vary(stage, candidate[stage.id]) : stage));
  });
}

/** The pipeline with one candidate's params. */
export const applyCandidate = (base: Pipeline, candidate: Candidate): Pipeline =>
  pipeline(candidateStages(base, [candidate])[0], { target: base.target });
