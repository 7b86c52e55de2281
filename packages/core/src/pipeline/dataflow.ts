import type { Params, Stage } from '../stage/contract.js';
import type { FittedStage } from '../stage/define.js';
import { readPorts, writtenNames } from '../stage/wiring.js';

const readNames = (stage: Stage<unknown>): string[] => readPorts(stage).map((port) => port.name);

function narrowed(stage: FittedStage, keep: readonly boolean[]): FittedStage {
  if (!stage.definition.narrow || keep.every(Boolean)) return stage;
  const kept = keep.flatMap((wanted, at) => (wanted ? [at] : []));
  const { params, state } = stage.definition.narrow(stage.params, stage.fitted.state, kept);
  return { ...stage, params: params as Params, fitted: { state } };
}

/** Only the stages that the `wanted` columns depend on, and the outside columns that those stages read. */
export function stagesFor(
  stages: readonly FittedStage[],
  wanted: readonly string[],
): { stages: FittedStage[]; inputs: Set<string> } {
  const live = new Set(wanted);
  const needed: FittedStage[] = [];
  for (const whole of stages.toReversed()) {
    const keep = writtenNames(whole).map((name) => live.has(name));
    if (!keep.includes(true)) continue;
    const stage = narrowed(whole, keep);
    for (const name of writtenNames(stage)) live.delete(name);
    for (const name of readNames(stage)) live.add(name);
    needed.unshift(stage);
  }
  return { stages: needed, inputs: live };
}

/** The columns that the stages can write when only `available` are there to begin with. */
export function writableColumns(stages: readonly Stage<unknown>[], available: Iterable<string>): string[] {
  const present = new Set(available);
  return stages.flatMap((stage) => {
    const ready = readNames(stage).map((name) => present.has(name));
    const written = writtenNames(stage).filter((_, at) =>
      stage.definition.narrow ? ready[at] : !ready.includes(false),
    );
    for (const name of written) present.add(name);
    return written;
  });
}
