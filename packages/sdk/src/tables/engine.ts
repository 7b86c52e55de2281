// Runs a job on a Spark cluster in place of this machine. The client is loaded only then.
import { AutopipeError } from '@autopipe/core';
import { isPostgresAddress, option, phrase } from '@autopipe/core/internal';
import { sparkAdapter } from '../adapters.js';

export interface EngineOptions {
  /**
   * Runs the job on a Spark 4 cluster: `sc://HOST:PORT`, with `/;token=…;use_ssl=true` where they are needed. The data
   * is then a path that the cluster reads, or `table:NAME` in its catalog.
   */
  readonly engine?: string;
  /** With `engine`: a folder that the whole cluster shares, for models on their way. Default: Spark's warehouse folder. */
  readonly scratch?: string;
}

/** @internal It is left out of the declarations, which must compile without the adapter. */
export const sparkConnect = sparkAdapter;

/** The engine's options if there is one. `scratch` means nothing without. */
export function clusterOf({ engine, scratch }: EngineOptions): { engine: string; scratch?: string } | undefined {
  if (engine !== undefined) return { engine, scratch };
  if (scratch === undefined) return undefined;
  throw new AutopipeError('bad-param', 'A scratch folder is only used with an engine.', { param: 'scratch' });
}

/** Bytes and streams are on this machine, so a cluster can only be given a name. */
export function onCluster(place: unknown, param: 'data' | 'out'): string {
  if (typeof place === 'string' && isPostgresAddress(place)) {
    const message = phrase`A database is read and written on this machine. Leave out ${option('engine')}, or give the cluster a path or table:NAME.`;
    throw new AutopipeError('bad-param', message, { param });
  }
  if (typeof place === 'string') return place;
  const message = phrase`With an engine no rows pass through this machine, so ${param === 'out' ? option('out') : 'the data'} must be a path on the cluster, or table:NAME.`;
  throw new AutopipeError('bad-param', message, { param });
}

/** The engine as a run records it: without the settings, any of which may be a secret. */
export const engineName = (engine: string): string => /^sc:\/\/[\w.:[\]-]+(?=[/;]|$)/.exec(engine)?.[0] ?? 'sc://';
