// Scoring one batch of a table, on this thread or on a worker.
import { Deserializer, Serializer } from 'node:v8';
import { Model, type Frame, type ModelData, type StageKind } from '@autopipe/core';
import { isNumericType, matchFields, stagesOf } from '@autopipe/core/internal';
import { share, type ThreadTask } from '@autopipe/core/threads';
import {
  batchTransfers,
  runBatch,
  type BatchJob,
  type BatchResult,
  type Change,
  type Step,
} from '@autopipe/formats/internal';
import { usualStages } from '../models/usual-stages.js';

interface Scoring {
  /** Tells one job's model from another's. */
  readonly id: string;
  /** The model's data, in memory that threads share, so that it is not copied for each batch. */
  readonly bytes: Uint8Array;
  readonly isUsual: boolean;
  readonly interval?: number;
}

/** Whether the model must work out how a column spells its numbers or dates, which it does from all that it is given. */
function detectsSpelling({ inputs }: Model, batch: Frame): boolean {
  return matchFields(inputs, batch.names).some((name, at) => {
    const { type } = inputs[at];
    if (!isNumericType(type) && type !== 'date' && type !== 'timestamp') return false;
    const column = name === undefined ? undefined : batch.column(name);
    return column === undefined || (column.type === 'string' && !column.attributes?.spelling?.mostly);
  });
}

const scoring = (model: Model, interval?: number): Change => ({
  apply: (frame, context) => model.score(frame, { ...context, interval }),
  needsWhole: (batch) => detectsSpelling(model, batch),
});

/** A fitted state's typed arrays may be parts of larger ones, or lie in shared memory, which cannot be serialized. */
function withOwnArrays(value: unknown): unknown {
  if (ArrayBuffer.isView(value)) return (value as Uint8Array).slice();
  if (Array.isArray(value)) return value.map(withOwnArrays);
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, withOwnArrays(member)]));
}

/** As a message to a thread would carry it. A model file is far slower to make, because it is compressed. */
function serialized({ inputs, target, stages, output, ranges, provenance }: ModelData): Uint8Array {
  const serializer = new Serializer();
  serializer.writeHeader();
  serializer.writeValue(withOwnArrays({ inputs, target, stages, output, ranges, provenance }));
  return new Uint8Array(serializer.releaseBuffer());
}

function deserialized(bytes: Uint8Array): ModelData {
  const deserializer = new Deserializer(bytes);
  deserializer.readHeader();
  return deserializer.readValue() as ModelData;
}

const everyKind = async (): Promise<readonly StageKind[]> => (await import('../models/all-stages.js')).allStages;

/** A worker opens a model once for all the batches of a job. */
let opened: { readonly id: string; readonly model: Model } | undefined;

export const scoreBatch: ThreadTask<BatchJob & { input: Scoring }, BatchResult> = {
  name: 'scoreBatch',
  from: import.meta.url,
  ...batchTransfers,
  async run(job) {
    const { id, bytes, isUsual, interval } = job.input;
    const kinds = isUsual ? usualStages : await everyKind();
    if (opened?.id !== id) opened = { id, model: Model.fromData(deserialized(bytes), kinds) };
    return runBatch(job, scoring(opened.model, interval));
  },
};

/** A worker has none of the user's own stages, so a model with one is scored on this thread. */
export async function scoringStep(model: Model, interval?: number): Promise<Step<Scoring>> {
  const change = scoring(model, interval);
  const isMadeOf = (kinds: readonly StageKind[]): boolean =>
    stagesOf(model).every(({ definition }) => kinds.some((kind) => kind.definition === definition));
  const isUsual = isMadeOf(usualStages);
  if (!isUsual && !isMadeOf(await everyKind())) return { change: { ...change, mayKeepRows: true } };
  let sent: Scoring | undefined;
  const input = (): Scoring =>
    (sent ??= { id: crypto.randomUUID(), bytes: share(serialized(model.data)), isUsual, interval });
  return { change, onWorker: { task: scoreBatch, input } };
}
