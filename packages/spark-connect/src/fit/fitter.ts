// Fits pipelines on one set of rows. Spark Connect has no Pipeline of its own, so each stage is a call.
import type { Stage } from '@autopipe/core';
import { dryRun, placeStages, typesByName, type FittedStage, type PlacedStage } from '@autopipe/core/internal';
import { aliasOf } from '../table/names.js';
import type { Table } from '../table/schema.js';
import type { Relation } from '../transport/messages.js';
import type { Session } from '../transport/session.js';
import { estimatedStage, plainStage, shippedStage } from './ml-stages.js';
import { plainTransformer, transform } from './operators.js';
import { mapJobs } from './pool.js';
import type { StageContext, RemoteStage, FitContext } from './remote.js';
import { balancingStage, sqlStage } from './sql-stages.js';
import { balancingKinds, checkInputs, checkStage, plainKinds, sqlKinds } from './support.js';

/** Stages that have passed the dry run, with the type of every column that they meet. */
export interface CheckedPipeline {
  readonly stages: readonly PlacedStage[];
  readonly types: StageContext['types'];
}

/** Fails as a fit would, and for all that Spark cannot do, before a row is read. */
export function check(given: readonly Stage<unknown>[], fields: Table['fields']): CheckedPipeline {
  const { stages, schema } = dryRun(placeStages(given), fields);
  const types = typesByName(schema);
  for (const stage of stages) {
    checkStage(stage);
    checkInputs(stage, types);
  }
  return { stages, types };
}

/** Spark's VectorAssembler needs to be told the widths of the data's own vectors. */
export function withVectorSizes(session: Session, { view, fields }: Table): Promise<string> {
  const hints = fields.flatMap(({ name, size }) =>
    size
      ? plainTransformer('org.apache.spark.ml.feature.VectorSizeHint', {
          inputCol: { type: 'string', value: aliasOf(name) },
          size: { type: 'int', value: size },
          handleInvalid: { type: 'string', value: 'optimistic' },
        })
      : [],
  );
  return transform(session, hints, view);
}

export interface RemotePipeline {
  transform(view: string): Promise<string>;
  /** A view that is made from its output, and so must go when it does. */
  view(relation: Relation): Promise<string>;
  fetch(): Promise<FittedStage[]>;
}

function remembered<T>(known: Map<string, Promise<T>>, key: string, make: () => Promise<T>): Promise<T> {
  const value = known.get(key) ?? make();
  known.set(key, value);
  return value;
}

/** One stage after the stages that lead to it. Pipelines that start alike share their nodes. */
class StageNode {
  readonly next = new Map<string, Promise<StageNode>>();
  readonly #views = new Map<string, Promise<string>>();
  #training: Promise<string> | undefined;
  #fetched: Promise<FittedStage> | undefined;
  readonly remote: RemoteStage;
  readonly #input: string;

  constructor(remote: RemoteStage, input: string) {
    this.remote = remote;
    this.#input = input;
  }

  transform(view: string): Promise<string> {
    return remembered(this.#views, view, () => this.remote.transform(view));
  }

  training(): Promise<string> {
    return (this.#training ??= this.remote.transformTraining?.(this.#input) ?? this.transform(this.#input));
  }

  fetch(): Promise<FittedStage> {
    return (this.#fetched ??= this.remote.fetch());
  }

  /** A view holds on to the model that it was made with. */
  async release(session: Session, derived: readonly Promise<string>[] = []): Promise<void> {
    const { models = [] } = this.remote;
    if (models.length === 0) return;
    for (const view of [...derived, ...this.#views.values()]) await session.query(`DROP VIEW IF EXISTS ${await view}`);
    for (const model of models) await model.release();
  }
}

/** Each fetch is a few small jobs. Hundreds at once would only fill the driver's memory. */
const FETCHES_AT_ONCE = 8;

const fetchAll = (nodes: readonly StageNode[]): Promise<FittedStage[]> =>
  mapJobs(nodes, (node) => node.fetch(), FETCHES_AT_ONCE);

async function fitStage(
  stage: PlacedStage,
  earlier: readonly StageNode[],
  context: StageContext,
): Promise<RemoteStage> {
  const {
    definition: { kind },
    fitted,
  } = stage;
  if (sqlKinds.includes(kind)) return sqlStage(stage, context);
  if (balancingKinds.includes(kind)) return balancingStage(stage, context);
  if (plainKinds.includes(kind) && stage.params.mixedCols === undefined) return plainStage(stage, context);
  return fitted ? shippedStage({ ...stage, fitted }, await fetchAll(earlier), context) : estimatedStage(stage, context);
}

export class Fitter {
  readonly #context: FitContext;
  readonly #view: string;
  readonly #first = new Map<string, Promise<StageNode>>();
  readonly #shared = new Set<StageNode>();

  constructor(context: FitContext, view: string) {
    this.#context = context;
    this.#view = view;
  }

  /** Fits a pipeline for as long as `use` runs. Its last stage, which is the large one, then leaves the server's cache. */
  async with<T>({ stages, types }: CheckedPipeline, use: (fitted: RemotePipeline) => Promise<T>): Promise<T> {
    const nodes: StageNode[] = [];
    for (const [at, stage] of stages.entries()) {
      const before = nodes.at(-1);
      const fit = async (): Promise<StageNode> => {
        const view = (await before?.training()) ?? this.#view;
        return new StageNode(await fitStage(stage, nodes, { ...this.#context, view, types }), view);
      };
      const key = JSON.stringify([stage.id, stage.definition.kind, stage.params]);
      nodes.push(await (at === stages.length - 1 ? fit() : remembered(before?.next ?? this.#first, key, fit)));
    }
    for (const node of nodes.slice(0, -1)) this.#shared.add(node);
    const { session } = this.#context;
    const derived: Promise<string>[] = [];
    const result = await use({
      view(relation) {
        const view = session.view(relation);
        derived.push(view);
        return view;
      },
      fetch: () => fetchAll(nodes),
      transform: (view) => nodes.reduce(async (rows, node) => node.transform(await rows), Promise.resolve(view)),
    });
    await nodes.at(-1)?.release(session, derived);
    return result;
  }

  /** Frees the stages that were kept for other pipelines to share. */
  async release(): Promise<void> {
    await Promise.all([...this.#shared].map((node) => node.release(this.#context.session)));
  }
}
