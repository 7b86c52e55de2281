import { coded } from '../errors.js';
import { inTurns, yieldToEventLoop, type Steps } from '../event-loop.js';
import type { FitContext, FitOptions, Params } from '../stage/contract.js';
import { gatherInputs } from '../stage/inputs.js';
import type { FittedStage, PlacedStage } from '../stage/define.js';
import { writtenNames } from '../stage/wiring.js';
import { derive } from '../stages/derive.js';
import { stagesFor } from './dataflow.js';
import { applyStage, type Flow } from './run.js';

function fitContext(stage: PlacedStage, options: FitOptions): FitContext {
  return {
    seed: options.seed ?? 0,
    threads: options.threads,
    signal: options.signal,
    progress: (done, total) => options.onProgress?.({ step: `Fitting ${stage.definition.kind}`, done, total }),
    warn: (notice) => options.onNotice?.(notice),
  };
}

/** Fits one stage on the training rows as they reach it. A stage that is already fitted stays as it is. */
export async function fitStage(stage: PlacedStage, { frame }: Flow, options: FitOptions): Promise<FittedStage> {
  options.signal?.throwIfAborted();
  const { definition, params, fitted } = stage;
  if (fitted) return { ...stage, fitted };
  if (!definition.fit) return { ...stage, fitted: { state: null } };
  const inputs = gatherInputs(stage, { ...definition.reads(params), ...definition.fitReads?.(params) }, frame);
  const state: unknown = await definition.fit(inputs, params, fitContext(stage, options));
  return { ...stage, fitted: { state } };
}

/** On fewer rows, a stage's columns take too little time to be worth parting. */
const ROWS_TO_PART = 100_000;

/** A stage of many columns as one stage for each, where that changes nothing. A row that one skips would shift the rest. */
function partsOf(stage: FittedStage, rows: number): FittedStage[] {
  const { definition, params } = stage;
  if (rows < ROWS_TO_PART) return [stage];
  if (definition === derive.definition) {
    return Object.entries(params.columns as Params).map(([name, own]) => ({
      ...stage,
      params: { columns: { [name]: own } },
    }));
  }
  if (!definition.narrow || params.handleInvalid === 'skip') return [stage];
  return writtenNames(stage).flatMap((name) => stagesFor([stage], [name]).stages);
}

/** `applyStage`, in steps. */
export function* passRows(stage: FittedStage, flow: Flow, training?: FitContext): Steps<Flow> {
  let passed = flow;
  for (const part of partsOf(stage, flow.frame.numRows)) {
    passed = applyStage(part, passed, { training });
    yield;
  }
  return passed;
}

/** The training rows as the next stage must see them, once `stage` has become `fitted` on them. */
export function* trainingRowsAfter(
  stage: PlacedStage,
  fitted: FittedStage,
  flow: Flow,
  options: FitOptions,
): Steps<Flow> {
  // A stage that arrived fitted learned from other rows, so these pass through it as any new rows would.
  if (stage.fitted) return yield* passRows(fitted, flow);
  const training = fitContext(stage, options);
  const next = yield* passRows(fitted, flow, training);
  const resampled = stage.definition.resample?.(next.frame, stage.params, training);
  return resampled ? { frame: resampled, tallies: next.tallies } : next;
}

/** Fits the stages in turn. Rows are not passed beyond the last stage that needs them. */
export async function fitStages(
  stages: readonly PlacedStage[],
  start: Flow,
  options: FitOptions,
): Promise<{ stages: FittedStage[]; flow: Flow }> {
  const last = stages.findLastIndex((stage) => !stage.fitted && stage.definition.fit !== undefined);
  const done: FittedStage[] = [];
  let flow = start;
  for (const [at, stage] of stages.entries()) {
    try {
      const fitted = await fitStage(stage, flow, options);
      done.push(fitted);
      if (at < last) flow = await inTurns(trainingRowsAfter(stage, fitted, flow, options), options.signal);
    } catch (error) {
      throw coded(error);
    }
    await yieldToEventLoop();
  }
  options.signal?.throwIfAborted();
  return { stages: done, flow };
}
