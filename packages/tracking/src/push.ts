import type { Model, Notice } from '@autopipe/core';
import { listFiles } from '@autopipe/storage/internal';
import type { LocalTracker } from './local/tracker.js';
import { ignoring } from './outcomes.js';
import { MODEL_FILE } from './model-file.js';
import { tagNames } from './tags.js';
import type { MetricPoint, ModelVersion, RunRecord, Tracker } from './tracker.js';

export interface PushedRun {
  readonly localId: string;
  /** Its id on the server. */
  readonly id: string;
  readonly name: string;
  /** The versions that this push added to the server's registry. */
  readonly versions: readonly ModelVersion[];
}

export interface Push {
  readonly from: LocalTracker;
  readonly to: Tracker;
  /** By default, every run that this server lacks. */
  readonly runIds?: readonly string[];
  /** In place of each run's own. */
  readonly experiment?: string;
  /** Opens a model file, so that the server gets a form that Python loads. */
  readonly open: (bytes: Uint8Array) => Model;
  readonly onNotice?: (notice: Notice) => void;
}

function idOn(server: Tracker, tag: string | undefined): string | undefined {
  return tag?.startsWith(`${server.uri} `) ? tag.slice(server.uri.length + 1) : undefined;
}

async function missingMetrics({ from, to }: Push, run: RunRecord, copy: RunRecord): Promise<MetricPoint[]> {
  const identity = ({ key, step, time, value }: MetricPoint): string => `${step} ${time} ${value} ${key}`;
  const there = new Set<string>();
  for (const key of Object.keys(copy.metrics)) {
    for (const point of await to.metricHistory(copy.id, key)) there.add(identity(point));
  }
  return (await from.allMetrics(run.id)).filter((point) => !there.has(identity(point)));
}

async function copyArtifacts({ from, to, open }: Push, run: RunRecord, copy: RunRecord): Promise<void> {
  const folder = await from.artifacts(run.id);
  for (const { name, path } of await listFiles(folder)) {
    const modelPath = run.models.find((model) => name === `${model}/${MODEL_FILE}`);
    if (modelPath !== undefined && copy.models.includes(modelPath)) continue;
    const bytes = await folder.store.read(path);
    if (modelPath === undefined) {
      await to.logArtifact(copy.id, name, bytes);
      continue;
    }
    let model: Model | Uint8Array = bytes;
    try {
      model = open(bytes);
    } catch (error) {
      // A stage of the user's own is not known here. The file still goes, and the server's tracker says what it lacks.
      ignoring('unknown-stage')(error);
    }
    await to.logModel(copy.id, modelPath, model);
  }
}

/** The copy is noted before it is filled, so a push that is cut off is finished by the next, not repeated. */
async function copyRun(push: Push, run: RunRecord, parentId?: string): Promise<string> {
  const { from, to } = push;
  const { [tagNames.pushedTo]: pushedTo, [tagNames.partlyOn]: partlyOn, ...tags } = run.tags;
  const earlier = idOn(to, partlyOn) ?? idOn(to, pushedTo);
  let copy = earlier === undefined ? undefined : await to.getRun(earlier).catch(ignoring('not-found'));
  if (!copy) {
    // A run that named no experiment goes where the server's variables say.
    const experiment = push.experiment ?? (run.experiment === 'Default' ? undefined : run.experiment);
    const id = await to.createRun({ name: run.name, experiment, parentId, startTime: run.startTime });
    await from.log(run.id, { tags: { [tagNames.partlyOn]: `${to.uri} ${id}` } });
    copy = await to.getRun(id);
  }
  await to.log(copy.id, {
    params: run.params,
    tags: { ...tags, [tagNames.pushedFrom]: run.id },
    metrics: await missingMetrics(push, run, copy),
    datasets: run.datasets,
  });
  await copyArtifacts(push, run, copy);
  await to.setStatus(copy.id, run.status, run.endTime ?? run.startTime);
  return copy.id;
}

async function copyVersions(to: Tracker, versions: readonly ModelVersion[], runId: string): Promise<ModelVersion[]> {
  const added = [];
  for (const { name, source, tags } of versions) {
    const path = source.replace(/^runs:\/[^/]+\//, '');
    const there = (await to.listVersions(name).catch(ignoring('not-found'))) ?? [];
    if (there.some((version) => version.runId === runId && version.source.endsWith(`/${path}`))) continue;
    added.push(await to.createVersion(name, { runId, path, tags }));
  }
  return added;
}

/** Copies local runs to a server, the oldest first, with their children and the versions registered from them. */
export async function copyRuns(push: Push): Promise<PushedRun[]> {
  const { from, to, runIds, onNotice } = push;
  const runs = (await from.allRuns()).reverse();
  const versions = (await from.listVersions()).reverse();

  const copyTree = async (run: RunRecord, parentId?: string): Promise<PushedRun> => {
    const id = await copyRun(push, run, parentId);
    const own = versions.filter((version) => version.runId === run.id);
    const added = await copyVersions(to, own, id);
    for (const child of runs) if (child.parentId === run.id) added.push(...(await copyTree(child, id)).versions);
    await from.log(run.id, { tags: { [tagNames.pushedTo]: `${to.uri} ${id}` } });
    return { localId: run.id, id, name: run.name, versions: added };
  };

  const roots = new Set<string>();
  for (const id of runIds ?? []) {
    let run = await from.getRun(id);
    while (run.parentId !== undefined) run = await from.getRun(run.parentId);
    roots.add(run.id);
  }
  const isWanted = (run: RunRecord): boolean =>
    runIds ? roots.has(run.id) : run.parentId === undefined && idOn(to, run.tags[tagNames.pushedTo]) === undefined;

  const pushed = [];
  for (const run of runs.filter(isWanted)) {
    if (run.status !== 'RUNNING') pushed.push(await copyTree(run));
    else onNotice?.({ code: 'still-running', message: `Run ${run.id} is still running, so it is not pushed.` });
  }
  return pushed;
}
