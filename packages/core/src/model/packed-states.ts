// A stage may have a smaller form of its state for model files. There it stands as `{ packed: … }`.
import { AutopipeError, messageOf } from '../errors.js';
import type { StageData, StageKind } from '../stage/contract.js';
import type { ModelData } from './data.js';

type Convert = (stage: StageData, kinds: readonly StageKind[]) => StageData;

const definitionOf = ({ kind }: StageData, kinds: readonly StageKind[]): StageKind['definition'] | undefined =>
  kinds.findLast(({ definition }) => definition.kind === kind)?.definition;

function pack(stage: StageData, kinds: readonly StageKind[]): StageData {
  const packed = definitionOf(stage, kinds)?.packing?.pack(stage.state);
  return packed === undefined ? stage : { ...stage, state: { packed } };
}

function unpack(stage: StageData, kinds: readonly StageKind[]): StageData {
  const { state } = stage;
  const packing = definitionOf(stage, kinds)?.packing;
  if (!packing || typeof state !== 'object' || state === null || !('packed' in state)) return stage;
  try {
    return { ...stage, state: packing.unpack(state.packed) };
  } catch (cause) {
    const message = `The fitted state of ${stage.kind} is not valid: ${messageOf(cause)}.`;
    throw new AutopipeError('damaged-model', message, { stage: stage.id }, { cause });
  }
}

const forAllStages =
  (convert: Convert) =>
  (data: ModelData, kinds: readonly StageKind[]): ModelData => {
    const converted = (stages: readonly StageData[]): StageData[] => stages.map((stage) => convert(stage, kinds));
    const whole = { ...data, stages: converted(data.stages) };
    return data.ranges ? { ...whole, ranges: { ...data.ranges, stages: converted(data.ranges.stages) } } : whole;
  };

export const packStates = forAllStages(pack);
export const unpackStates = forAllStages(unpack);
