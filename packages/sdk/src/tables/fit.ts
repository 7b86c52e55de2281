import type { FitOptions, Model, Pipeline } from '@autopipe/core';
import type { ReadOptions } from '@autopipe/formats';
import type { Search, SearchResult } from '@autopipe/tuning';
import { clusterOf, onCluster, sparkConnect, type EngineOptions } from './engine.js';
import type { StoreOptions } from '../locate.js';
import { readTable, type TableSource } from './read-write.js';

export interface FitTableOptions extends FitOptions, EngineOptions, StoreOptions {
  /** Overrides for what the reader would guess. */
  readonly read?: ReadOptions;
}

/** Fits a pipeline, or runs a search, on a table: here, or with `engine` on a Spark cluster. Either way the model scores here. */
export function fitTable(pipeline: Pipeline, data: TableSource, options?: FitTableOptions): Promise<Model>;
export function fitTable(search: Search, data: TableSource, options?: FitTableOptions): Promise<SearchResult>;
export async function fitTable(
  estimator: Pipeline | Search,
  data: TableSource,
  options: FitTableOptions = {},
): Promise<Model | SearchResult> {
  const { seed, threads, signal, onProgress, onNotice, s3 } = options;
  const cluster = clusterOf(options);
  const fitting = { seed, signal, onProgress, onNotice };
  const read = { threads, ...options.read };
  if (cluster)
    return (await sparkConnect()).fitOnSpark(estimator, onCluster(data, 'data'), { ...cluster, ...fitting, read });
  return estimator.fit(await readTable(data, { signal, onNotice, s3, ...read }), { ...fitting, threads });
}
