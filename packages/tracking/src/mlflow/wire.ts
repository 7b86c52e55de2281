// MLflow's JSON, to and from our records.
import { createHash } from 'node:crypto';
import type { DataType, Field } from '@autopipe/core';
import { redact } from '../secrets.js';
import type { Dataset, MetricPoint, RunRecord, RunStatus } from '../tracker.js';
import { decodeKey, encodeKey } from './keys.js';

export interface Pair {
  readonly key: string;
  readonly value?: string;
}

export interface WireMetric {
  readonly key: string;
  readonly value?: number | string;
  readonly timestamp?: number | string;
  readonly step?: number | string;
}

interface WireInput {
  readonly tags?: readonly Pair[];
  readonly dataset: {
    name: string;
    digest: string;
    source_type: string;
    source: string;
    schema?: string;
    profile?: string;
  };
}

export interface WireRun {
  readonly info: {
    run_id: string;
    run_name?: string;
    experiment_id: string;
    status: RunStatus | 'SCHEDULED';
    start_time?: number | string;
    end_time?: number | string;
    artifact_uri: string;
  };
  readonly data?: { params?: Pair[]; tags?: Pair[]; metrics?: WireMetric[] };
  readonly inputs?: { dataset_inputs?: WireInput[] };
  readonly outputs?: { model_outputs?: { model_id: string }[] };
}

export const PARENT_TAG = 'mlflow.parentRunId';
/** On a logged model, and on a version made from one: where the same model is among its run's artifacts. */
export const PATH_TAG = 'autopipe.path';
const MODELS_TAG = 'mlflow.log-model.history';
const NAME_TAG = 'mlflow.runName';

export const toPairs = (values: Readonly<Record<string, string>> = {}): Required<Pair>[] =>
  Object.entries(values).map(([key, value]) => ({ key: encodeKey(key), value }));

export const fromPairs = (pairs: readonly Pair[] = []): Record<string, string> =>
  Object.fromEntries(pairs.map(({ key, value = '' }) => [decodeKey(key), value]));

/** `JSON.stringify` would turn NaN and the infinities into `null`, which MLflow refuses. */
export const toMetric = ({ key, value, step, time }: MetricPoint): WireMetric => ({
  key: encodeKey(key),
  value: Number.isFinite(value) ? value : String(value),
  timestamp: time,
  step,
});

export function fromMetric({ key, value = 0, step = 0, timestamp = 0 }: WireMetric): MetricPoint {
  // MLflow's database keeps an infinity as the largest double.
  const number = Math.abs(Number(value)) === Number.MAX_VALUE ? Number(value) * Infinity : Number(value);
  return { key: decodeKey(key), value: number, step: Number(step), time: Number(timestamp) };
}

/** MLflow has no type for a date, and none at all for lists and structs. */
const columnTypes: Record<DataType, string> = {
  int32: 'long',
  int64: 'long',
  double: 'double',
  boolean: 'boolean',
  string: 'string',
  date: 'datetime',
  timestamp: 'datetime',
  vector: 'sparkml_vector',
  opaque: 'binary',
};

export const columnSpecs = (fields: readonly Field[]): object[] =>
  fields.map(({ name, type }) => ({ type: columnTypes[type], name, required: true }));

/** Where a dataset is, in the form that Python's class for that kind of source reads. */
function sourceOf(uri: string): { type: string; fields: object } {
  if (uri.startsWith('table:')) return { type: 'spark', fields: { uri, table_name: uri.slice('table:'.length) } };
  if (/^https?:\/\//.test(uri)) return { type: 'http', fields: { url: uri } };
  const scheme = /^([a-z][\w+.-]+):\/\//.exec(uri)?.[1] ?? 'file';
  return { type: scheme === 'file' ? 'local' : scheme.replace(/^s3[an]$/, 's3'), fields: { uri } };
}

export function toInput({ uri, table, hash, version, rows, schema }: Dataset): WireInput {
  const source = sourceOf(uri);
  const digest =
    hash?.replace(/^\w+:/, '') ??
    createHash('sha256')
      .update(`${uri} ${version ?? ''}`)
      .digest('hex');
  const specs = schema && JSON.stringify({ mlflow_colspec: columnSpecs(schema) });
  return {
    tags: [{ key: 'mlflow.data.context', value: 'training' }],
    dataset: {
      name: (table ?? /([^/\\]+)[/\\]*$/.exec(uri)?.[1] ?? 'dataset').slice(0, 500),
      digest: digest.slice(0, 32),
      source_type: source.type,
      source: JSON.stringify(source.fields),
      // The server refuses a schema of a megabyte. The profile, which may be 16 times that, has it too.
      schema: specs !== undefined && specs.length < 1e6 ? specs : undefined,
      profile: JSON.stringify({ num_rows: rows, autopipe: { table, hash, version, schema } }),
    },
  };
}

function parsed<T>(json: string | undefined, otherwise: T): T {
  try {
    return (JSON.parse(json ?? '') as T | null) ?? otherwise;
  } catch {
    return otherwise; // Other clients may write any text here.
  }
}

function fromInput({ dataset }: WireInput): Dataset {
  const { uri, url, path } = parsed<Partial<Record<string, string>>>(dataset.source, {});
  const { num_rows, autopipe } = parsed<{ num_rows?: number; autopipe?: Partial<Dataset> }>(dataset.profile, {});
  return {
    uri: redact(uri ?? url ?? path ?? dataset.name),
    ...(autopipe ?? { hash: dataset.digest }),
    ...(num_rows !== undefined && { rows: num_rows }),
  };
}

export function fromRun({ info, data = {}, inputs = {} }: WireRun, experiment: string): RunRecord {
  const { [PARENT_TAG]: parentId, [MODELS_TAG]: history, [NAME_TAG]: name, ...tags } = fromPairs(data.tags);
  const status = info.status === 'SCHEDULED' ? 'RUNNING' : info.status;
  return {
    id: info.run_id,
    name: info.run_name ?? name ?? '',
    experiment,
    ...(parentId && { parentId }),
    status,
    startTime: Number(info.start_time ?? 0),
    ...(status !== 'RUNNING' && info.end_time !== undefined && { endTime: Number(info.end_time) }),
    params: fromPairs(data.params),
    tags,
    metrics: Object.fromEntries((data.metrics ?? []).map(fromMetric).map(({ key, value }) => [key, value])),
    datasets: (inputs.dataset_inputs ?? []).map(fromInput),
    models: [...new Set(parsed<{ artifact_path: string }[]>(history, []).map((model) => model.artifact_path))],
  };
}
