import { train, trainingRecord, type TrainOptions, type TrainResult } from '@autopipe/auto';
import { AutopipeError, Frame, type Notice, type OptionMention } from '@autopipe/core';
import { annotateModel, deriveSeed, sourceName, spellMessages } from '@autopipe/core/internal';
import { coreCount } from '@autopipe/core/threads';
import { hashTable, type ReadOptions, type Source } from '@autopipe/formats';
import { redact } from '@autopipe/tracking/internal';
import { clusterOf, engineName, onCluster, sparkConnect, type EngineOptions } from './engine.js';
import type { StoreOptions } from '../locate.js';
import { shareable } from '../reports-shareable.js';
import { trainingHtml } from '../reports.js';
import { measureTable, memoryLimit, planMemory, surelyFits, type MemoryPlan } from './memory.js';
import { describeSource } from './size.js';
import { openSource, readTable, scanTable, type ReadTableOptions, type TableSource } from './read-write.js';
import { trainAndSave } from '../tracking/saving.js';
import type { TrainingJob } from '../tracking/training.js';

export interface TrainTableOptions extends TrainOptions, StoreOptions, EngineOptions {
  /** Where the model file goes. */
  readonly out: string;
  /** Overrides for what the reader would guess. */
  readonly read?: ReadTableOptions;
  /** Trains on this random share of the rows. A table that does not fit in memory is sampled without it, with an alert. */
  readonly sample?: number;
  /** The `performance.now()` from which `budget` counts. By default, this call. */
  readonly budgetStart?: number;
  /** Where an HTML report goes. */
  readonly html?: string;
  /** How that report spells an option that an alert advises. By default, as in code. */
  readonly spellOption?: (mention: OptionMention) => string;
  /** Registers the model as a new version under this name. */
  readonly register?: string;
  /** The experiment that the run is recorded in. */
  readonly experiment?: string;
  /** What the run is called. */
  readonly runName?: string;
}

export interface TrainTableResult extends TrainResult {
  /** Absent only if no run could be recorded, and then a notice says why. */
  readonly runId?: string;
  /** The version that `register` made. */
  readonly version?: number;
}

/** The same result, with an alert about how the rows were read. */
function withAlert(result: TrainResult, alert: Notice | undefined): TrainResult {
  const record = trainingRecord(result.model);
  if (!alert || !record) return result;
  const model = annotateModel(result.model, { training: { ...record, alerts: [alert, ...record.alerts] } });
  return { ...result, model, report: { ...result.report, alerts: [alert, ...result.report.alerts] } };
}

function isStillText(name: string | undefined, { columns }: TrainResult['report']): boolean {
  const { type, role } = columns.find(({ column }) => column === name) ?? {};
  return type === 'string' && role !== 'number' && role !== 'time' && role !== 'date';
}

async function readSample(source: Source, options: ReadOptions, fraction: number, seed: number): Promise<Frame> {
  const parts: Frame[] = [];
  for await (const batch of scanTable(source, options))
    parts.push(batch.sample(fraction, deriveSeed(seed, parts.length)));
  return Frame.concat(parts);
}

/** Reads a table, trains, saves the model and records the run. It is what `autopipe train` does. */
export async function trainTable(data: TableSource, options: TrainTableOptions): Promise<TrainTableResult> {
  const {
    budgetStart = performance.now(),
    out,
    read,
    sample = 1,
    html,
    spellOption,
    register,
    experiment,
    runName,
    s3,
    engine,
    scratch,
    ...training
  } = options;
  const { target, budget, seed = 0, threads, signal, onNotice, onProgress } = training;
  if (!(sample > 0 && sample <= 1)) {
    throw new AutopipeError('bad-param', `sample must be above 0 and at most 1, not ${sample}.`, { param: 'sample' });
  }
  const uri = typeof data === 'string' ? data : '-';
  const shownName = redact(sourceName(uri));
  const hear = read?.onNotice ?? onNotice;
  // That the reader left a column as text is worth saying only if training does not read its numbers after all.
  const leftAsText: Notice[] = [];
  const onReadNotice = (notice: Notice): void => {
    if (notice.code === 'stray-text' && !training.pipeline) leftAsText.push(notice);
    else hear?.(notice);
  };
  const cluster = clusterOf({ engine, scratch });
  const budgetLeft = (): number | undefined =>
    budget && budget > 0 ? Math.max(0.01, budget - (performance.now() - budgetStart) / 1000) : budget;

  async function trainThere(job: TrainingJob, place: { engine: string }): Promise<TrainResult> {
    const { trainOnSpark } = await sparkConnect();
    const provenance = { source: shownName, ...training.provenance };
    const settings = { ...training, ...place, read, sample, provenance, budget: budgetLeft() };
    const { schema, ...trained } = await trainOnSpark(onCluster(data, 'data'), settings);
    job.input({ uri, schema, rows: trained.report.rows.total, version: trained.model.data.provenance.tableVersion });
    return trained;
  }

  async function trainHere(job: TrainingJob): Promise<TrainResult> {
    const [source, reading] = await openSource(data, { threads, signal, s3, ...read, onNotice: onReadNotice });
    const info = await describeSource(source, reading);
    const asked = { threads: threads ?? coreCount(), sample: options.sample };
    const limit = memoryLimit();
    const batches = (): AsyncIterable<Frame> => scanTable(source, { ...reading, onNotice: undefined });
    const plan: MemoryPlan =
      !info || info.bytes === 0 || surelyFits(info, asked.threads, limit)
        ? { threads: asked.threads, sample }
        : planMemory(await measureTable(batches(), target), asked, limit);
    const planned = { ...reading, threads: plan.alert ? plan.threads : reading.threads };
    onProgress?.({ step: 'Reading', done: 0, total: 1 });
    const [frame, dataHash] = await Promise.all([
      plan.sample < 1 ? readSample(source, planned, plan.sample, seed) : readTable(source, planned),
      Symbol.asyncIterator in source ? undefined : hashTable(source, reading),
    ]);
    job.input({ uri, schema: frame.schema, rows: frame.numRows, hash: dataHash, version: info?.version });
    const result = await train(frame, {
      ...training,
      threads: plan.threads,
      budget: budgetLeft(),
      provenance: { source: shownName, dataHash, tableVersion: info?.version, ...training.provenance },
    });
    for (const notice of leftAsText) if (isStillText(notice.column, result.report)) hear?.(notice);
    return withAlert(result, plan.alert);
  }

  const recorded = { ...training, ...(engine !== undefined && { engine: engineName(engine) }) };
  function renderReport(trained: TrainResult, isTracked: boolean): Promise<string> {
    const { report } = isTracked ? shareable(trained) : trained;
    return trainingHtml(spellOption ? spellMessages(report, spellOption) : report, { source: shownName, model: out });
  }
  const files = { out, html, renderReport, s3, signal };
  const run = {
    source: uri,
    table: read?.table,
    target,
    options: recorded,
    register,
    experiment,
    runName,
    engine,
    onNotice,
  };
  const { result, runId, version } = await trainAndSave({ ...run, ...files }, (job) =>
    cluster ? trainThere(job, cluster) : trainHere(job),
  );
  return { ...result, runId, version: version?.version };
}
