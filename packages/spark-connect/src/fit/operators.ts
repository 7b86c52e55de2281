// Spark's ML commands.
import { savedStageFiles, type SparkParam, type SparkParams, type SparkStage } from '@autopipe/spark-model/internal';
import { upload, type Scratch } from '../table/files.js';
import { rowsOf } from '../table/schema.js';
import {
  roles,
  type Literal,
  type Operator,
  type Transformer,
  type WireParams,
  type WireType,
} from '../transport/messages.js';
import type { Session } from '../transport/session.js';
import { CachedModel } from './cached-model.js';

const list = (elementType: WireType, elements: readonly Literal[]): Literal => ({ array: { elementType, elements } });
const doubles = (values: readonly number[]): Literal =>
  list(
    { double: {} },
    values.map((double) => ({ double })),
  );

function literal(param: SparkParam): Literal {
  switch (param.type) {
    case 'strings':
      return list(
        { string: {} },
        param.value.map((string) => ({ string })),
      );
    case 'ints':
      return list(
        { integer: {} },
        param.value.map((int) => ({ int })),
      );
    case 'doubles':
      return doubles(param.value);
    case 'doubleLists':
      return list({ array: { element: { double: {} } } }, param.value.map(doubles));
    default:
      return { [param.type]: param.value };
  }
}

export const wireParams = (params: SparkParams = {}): WireParams => ({
  values: Object.fromEntries(Object.entries(params).map(([name, param]) => [name, literal(param)])),
});

export const operator = (className: string, role: keyof typeof roles): Operator => ({
  className,
  uid: className.slice(className.lastIndexOf('.') + 1),
  role: roles[role],
});

export const plainTransformer = (className: string, params: SparkParams): Transformer => ({
  transformer: operator(className, 'transformer'),
  params: wireParams(params),
});

/** What a view's rows can be passed through. */
export type Step = Transformer | CachedModel;

export async function transform(session: Session, steps: readonly Step[], view: string): Promise<string> {
  let result = view;
  for (const step of steps) {
    const input = rowsOf(result);
    const apply = (one: Transformer): Promise<string> => session.view({ ml: { transform: { ...one, input } } });
    result = await (step instanceof CachedModel
      ? step.use((model) => apply({ model, params: wireParams() }))
      : apply(step));
  }
  return result;
}

/** Puts a stage on the cluster. One that learned something is saved there as Spark would have. */
export async function ship(session: Session, scratch: Scratch, stage: SparkStage): Promise<Step> {
  if (!stage.tables) return plainTransformer(stage.className, stage.params);
  const path = scratch();
  const folders = new Map<string, Promise<void>>();
  for (const [name, bytes] of await savedStageFiles(stage)) {
    const folder = `${path}/${name.slice(0, name.lastIndexOf('/'))}`;
    // Two jobs that append to one folder would share its temporary files.
    folders.set(
      folder,
      (folders.get(folder) ?? Promise.resolve()).then(() => upload(session, folder, bytes)),
    );
  }
  await Promise.all(folders.values());
  return CachedModel.saved(session, scratch, operator(stage.className, 'model'), path);
}
