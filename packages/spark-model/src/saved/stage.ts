// A Spark stage as plain data.
import type { Params } from '@autopipe/core';
import type { SparkTable } from './table.js';

export type SparkParam =
  | { readonly type: 'string'; readonly value: string }
  | { readonly type: 'boolean'; readonly value: boolean }
  | { readonly type: 'int' | 'long' | 'double'; readonly value: number }
  | { readonly type: 'strings'; readonly value: readonly string[] }
  | { readonly type: 'ints' | 'doubles'; readonly value: readonly number[] }
  | { readonly type: 'doubleLists'; readonly value: readonly (readonly number[])[] };

export type SparkParams = Readonly<Record<string, SparkParam>>;

export interface SparkStage {
  readonly className: string;
  readonly uid: string;
  readonly params: SparkParams;
  /** Numbers that stand beside the params in its metadata. */
  readonly extra?: Readonly<Record<string, number>>;
  /** By the name of their folder. Absent for a stage that learns nothing. */
  readonly tables?: Readonly<Record<string, SparkTable>>;
}

export const SPARK_ML = 'org.apache.spark.ml.';

const intParams = new Set([
  'maxIter',
  'maxDepth',
  'maxBins',
  'minInstancesPerNode',
  'checkpointInterval',
  'maxMemoryInMB',
  'numTrees',
  'numBuckets',
  'maxCategories',
  'numFeatures',
  'size',
]);

const numbers = (list: unknown): number[] => Array.from(list as ArrayLike<unknown>, Number);

function sparkParam(name: string, value: unknown): SparkParam {
  if (name === 'splitsArray') return { type: 'doubleLists', value: (value as unknown[]).map(numbers) };
  if (name === 'splits' || name === 'thresholds') return { type: 'doubles', value: numbers(value) };
  if (name === 'numBucketsArray') return { type: 'ints', value: numbers(value) };
  if (Array.isArray(value)) return { type: 'strings', value: value.map(String) };
  if (typeof value === 'boolean') return { type: 'boolean', value };
  if (typeof value === 'string' && name !== 'missingValue') return { type: 'string', value };
  if (name === 'seed') return { type: 'long', value: Number(value) };
  return { type: intParams.has(name) ? 'int' : 'double', value: Number(value) };
}

/** Gives params the types that Spark declares for them. */
export const sparkParams = (params: Params): SparkParams =>
  Object.fromEntries(
    Object.entries(params).flatMap(([name, value]) => (value === undefined ? [] : [[name, sparkParam(name, value)]])),
  );

/** `name` is the class below `org.apache.spark.ml`. Its uid is the class's own name until a pipeline numbers it. */
export const sparkStage = (name: string, params: Params, rest?: Pick<SparkStage, 'extra' | 'tables'>): SparkStage => ({
  className: SPARK_ML + name,
  uid: name.slice(name.lastIndexOf('.') + 1),
  params: sparkParams(params),
  ...rest,
});

export const sqlTransformer = (statement: string): SparkStage => sparkStage('feature.SQLTransformer', { statement });

/** Where a stage's folder lies in its pipeline's. */
export const stageFolder = (index: number, count: number, uid: string): string =>
  `stages/${String(index).padStart(String(count).length, '0')}_${uid}`;
