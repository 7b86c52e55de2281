// The stages that run as Spark ML's own.
import { Frame, type Params } from '@autopipe/core';
import {
  blankFrame,
  labelPorts,
  readPorts,
  runStages,
  writtenNames,
  type FittedStage,
  type PlacedStage,
} from '@autopipe/core/internal';
import {
  lowerStage,
  readFittedStage,
  sparkEstimator,
  sqlString,
  type SparkEstimator,
  type SparkParam,
  type SparkParams,
} from '@autopipe/spark-model/internal';
import { download } from '../table/files.js';
import { aliasOf, columnSql } from '../table/names.js';
import { rowsOf, schemaOf } from '../table/schema.js';
import type { Session } from '../transport/session.js';
import { CachedModel } from './cached-model.js';
import { operator, plainTransformer, ship, transform, wireParams } from './operators.js';
import type { StageContext, RemoteStage } from './remote.js';

/** As `formatTimestamp` spells it: with no fraction, or three digits, or six. */
const isoSql = (time: string): string =>
  `concat(regexp_replace(date_format(${time}, ${sqlString("yyyy-MM-dd'T'HH:mm:ss.SSSSSS")}), ${sqlString(String.raw`(\.000)?000$`)}, ''), 'Z')`;

/** SQL for the inputs that our stage takes as they are and Spark's does not, by their names. */
function castsFor(stage: PlacedStage, { types }: StageContext): Map<string, string> {
  const {
    definition: { kind },
    params,
  } = stage;
  const casts = new Map<string, string>();
  for (const { name, types: taken } of [...readPorts(stage), ...labelPorts(stage)]) {
    const type = types.get(name) ?? 'double';
    const sql = columnSql(name);
    if (name === params.validationIndicatorCol) {
      casts.set(name, `boolean(${sql})`);
    } else if (kind === 'StringIndexer' && type === 'timestamp') {
      casts.set(name, isoSql(sql));
    } else if (kind === 'StringIndexer' && (type === 'boolean' || type === 'date')) {
      casts.set(name, `string(${sql})`);
    } else if (type !== 'double' && (params.outputType === 'double' || (type === 'boolean' && !taken.includes(type)))) {
      casts.set(name, `double(${sql})`);
    }
  }
  return casts;
}

/** A stage's params with the names that its columns have on the cluster, and what gives a view those columns. */
function wiring(
  stage: PlacedStage,
  params: SparkParams,
  context: StageContext,
): { params: SparkParams; prepare: (view: string) => Promise<string> } {
  const casts = [...castsFor(stage, context)];
  const suffix = Buffer.from(stage.id).toString('hex');
  const castName = (at: number): string => `_autopipe_cast_${suffix}_${at}`;
  const rename = (name: string): string => {
    const at = casts.findIndex(([cast]) => cast === name);
    return at < 0 ? aliasOf(name) : castName(at);
  };
  const renamed = Object.entries(params).map(([name, param]): [string, SparkParam] => {
    if (param.type === 'string' && name.endsWith('Col')) return [name, { ...param, value: rename(param.value) }];
    return [
      name,
      param.type === 'strings' && name.endsWith('Cols') ? { ...param, value: param.value.map(rename) } : param,
    ];
  });
  const added = casts.map(([, sql], at) => `${sql} AS ${castName(at)}`).join(', ');
  return {
    params: Object.fromEntries(renamed),
    prepare: async (view) => (casts.length === 0 ? view : context.session.view(`SELECT *, ${added} FROM ${view}`)),
  };
}

/** A stage that learns nothing. */
export function plainStage(stage: PlacedStage, context: StageContext): RemoteStage {
  const fitted = { ...stage, fitted: { state: null } };
  const [spark] = lowerStage(
    fitted,
    blankFrame(
      [...context.types].map(([name, type]) => ({ name, type, size: 0 })),
      0,
    ),
  );
  const { params, prepare } = wiring(stage, spark.params, context);
  return {
    fetch: () => Promise.resolve(fitted),
    transform: async (view) =>
      transform(context.session, [plainTransformer(spark.className, params)], await prepare(view)),
  };
}

interface SlotMetadata {
  readonly ml_attr?: { readonly attrs?: { readonly nominal?: readonly { vals?: string[]; num_vals?: number }[] } };
}

/** Our trees take any number of levels, and Spark's need a bin for each. So a default that is too low is raised. */
async function treeParams(stage: PlacedStage, { session, view, seed }: StageContext): Promise<SparkParams> {
  const { params } = stage;
  if (params.maxBins === undefined) return {};
  const seeded = { seed: { type: 'long', value: Number(params.seed ?? seed) } } as const;
  if ((stage.given as Params).maxBins !== undefined) return seeded;
  const features = (await schemaOf(session, rowsOf(view))).find(
    ({ name }) => name === aliasOf(String(params.featuresCol)),
  );
  const { ml_attr: slots } = (features?.metadata ? JSON.parse(features.metadata) : {}) as SlotMetadata;
  const levels = (slots?.attrs?.nominal ?? []).map(({ vals, num_vals: count }) => vals?.length ?? count ?? 0);
  return { ...seeded, maxBins: { type: 'int', value: Math.max(Number(params.maxBins), ...levels) } };
}

/** Spark marks a TargetEncoder's outputs as categories, which a tree would then refuse. */
const asNumbers = (session: Session, view: string, names: readonly string[]): Promise<string> =>
  session.view({
    withColumns: {
      input: rowsOf(view),
      aliases: names.map((name) => ({
        names: [aliasOf(name)],
        expression: { sql: { text: columnSql(name) } },
        metadata: '{"ml_attr":{}}',
      })),
    },
  });

export async function estimatedStage(stage: PlacedStage, context: StageContext): Promise<RemoteStage> {
  const { session, scratch } = context;
  const estimator = sparkEstimator(stage) as SparkEstimator;
  const { params, prepare } = wiring(stage, { ...estimator.params, ...(await treeParams(stage, context)) }, context);
  const fit = {
    operator: operator(estimator.className, 'estimator'),
    params: wireParams(params),
    rows: rowsOf(await prepare(context.view)),
  };
  const result = await session.command({ ml: { fit } });
  if (result.model?.warning) session.warn({ code: 'spark-warning', message: `Spark: ${result.model.warning}` });
  const model = await CachedModel.fitted(session, scratch, operator(estimator.modelClass, 'model'), result);
  return {
    models: [model],
    async transform(view) {
      const transformed = await transform(session, [model], await prepare(view));
      return stage.definition.kind === 'TargetEncoder'
        ? asNumbers(session, transformed, writtenNames(stage))
        : transformed;
    },
    // The protocol shows no tree's nodes, so a model comes back as the folder that Spark saves.
    fetch: async () => readFittedStage(stage, await download(session, await model.path())),
  };
}

function aliased(params: Params): Params {
  const renamed = Object.entries(params).map(([name, value]): [string, unknown] => {
    if (name.endsWith('Col') && typeof value === 'string') return [name, aliasOf(value)];
    return [name, name.endsWith('Cols') && Array.isArray(value) ? (value as string[]).map(aliasOf) : value];
  });
  return Object.fromEntries(renamed);
}

/** A stage that arrived fitted. What it is lowered to depends on the widths and levels that `earlier` stages give. */
export async function shippedStage(
  stage: FittedStage,
  earlier: readonly FittedStage[],
  { session, scratch, fields }: StageContext,
): Promise<RemoteStage> {
  const { frame } = runStages(earlier, blankFrame(fields, 0));
  const input = new Frame(
    frame.data.map(([name, column]) => [aliasOf(name), column]),
    0,
  );
  const lowered = lowerStage({ ...stage, params: aliased(stage.params) }, input);
  const steps = await Promise.all(lowered.map((one) => ship(session, scratch, one)));
  return {
    models: steps.filter((step) => step instanceof CachedModel),
    fetch: () => Promise.resolve(stage),
    transform: (view) => transform(session, steps, view),
  };
}
