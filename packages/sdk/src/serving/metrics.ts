// What the server and the stream publish. docs/reference/services.md lists it. No label holds a value of a row.
import type { BatchSummary, StreamStatus } from '@autopipe/kafka';
import { Counter, Gauge, Histogram, Registry } from 'prom-client';
import type { LoadedModel } from './loaded-model.js';

const SECONDS = [0.0001, 0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30];

export class Metrics {
  readonly #registry = new Registry();
  readonly #rows = this.#counter('rows_total', 'Rows scored.');
  readonly #errors = this.#counter('errors_total', 'Refused requests and rejected records.', 'code');
  readonly #reloads = this.#counter('reloads_total', 'Attempts to load a new model.', 'outcome');
  readonly #incidents = new Map([
    ['unseen', this.#counter('unseen_values_total', 'Categories that training never saw.', 'column')],
    ['missing', this.#counter('missing_values_total', 'Missing values.', 'column')],
    ['unparsed', this.#counter('unparsed_values_total', 'Unreadable values taken as missing.', 'column')],
    ['respelled', this.#counter('respelled_values_total', 'Values not written as in training.', 'column')],
    ['out-of-range', this.#counter('out_of_range_values_total', 'Values far outside those of training.', 'column')],
    ['infinite', this.#counter('infinite_values_total', 'Infinite values.', 'column')],
    ['skipped', this.#counter('dropped_rows_total', 'Rows that a stage skipped, which get no prediction.', 'column')],
  ]);
  readonly #info = this.#gauge('model_info', 'The model in use.', 'uri', 'task');
  readonly #drifted = this.#gauge('drifted', '1 if any input or the prediction has drifted.', 'target');
  readonly #driftRows = this.#gauge('drift_rows', 'Rows in the drift window.', 'target');
  readonly #columnDrifted = this.#gauge('column_drifted', '1 if the column has drifted.', 'column', 'role');
  readonly #psi = this.#gauge('column_psi', 'Population stability index.', 'column', 'role');
  readonly #memory = new Gauge({
    name: 'process_resident_memory_bytes',
    help: 'Resident memory.',
    registers: [this.#registry],
  });
  readonly #heap = new Gauge({
    name: 'nodejs_heap_size_used_bytes',
    help: 'Heap in use.',
    registers: [this.#registry],
  });
  readonly #cpu = new Counter({
    name: 'process_cpu_seconds_total',
    help: 'User and system time.',
    registers: [this.#registry],
  });
  readonly #requests = this.#histogram('request_duration_seconds', 'Time to answer a request.', 'route', 'status');
  #stream: { batches: Histogram; skipped: Counter } | undefined;
  #progress: { time: Gauge; stalled: Gauge } | undefined;
  #lag: Gauge | undefined;

  countRequest(route: string, status: number, seconds: number): void {
    this.#requests.observe({ route, status }, seconds);
  }

  countError(code: string): void {
    this.#errors.inc({ code });
  }

  countReload(outcome: 'loaded' | 'failed'): void {
    this.#reloads.inc({ outcome });
  }

  countBatch({ errors, skipped, seconds, lag = 0 }: BatchSummary): void {
    this.#stream ??= {
      batches: this.#histogram('batch_duration_seconds', "Time to score and deliver a stream's batch."),
      skipped: this.#counter('skipped_records_total', 'Tombstones and blank lines.'),
    };
    this.#stream.batches.observe(seconds);
    this.#stream.skipped.inc(skipped);
    this.#setLag(lag);
    for (const { code } of errors) this.countError(code);
  }

  setStatus({ lag, lastProgress, stalled }: StreamStatus): void {
    this.#progress ??= {
      time: this.#gauge('last_progress_timestamp_seconds', 'When the stream last committed, or found nothing to read.'),
      stalled: this.#gauge('stalled', '1 if the stream has made no progress for too long.'),
    };
    this.#progress.time.set(lastProgress / 1000);
    this.#progress.stalled.set(Number(stalled));
    if (lag !== undefined) this.#setLag(lag);
  }

  /** Rows are counted by the loaded model, where it costs least, and moved here from time to time. */
  collect(loaded: LoadedModel): void {
    const { rows, incidents } = loaded.takeCounts();
    this.#rows.inc(rows);
    for (const { code, column, count } of incidents) this.#incidents.get(code)?.inc({ column }, count);
  }

  text(loaded: LoadedModel): Promise<string> {
    this.collect(loaded);
    for (const metric of [this.#info, this.#drifted, this.#driftRows, this.#columnDrifted, this.#psi, this.#cpu]) {
      metric.reset();
    }
    const { output, target, inputs } = loaded.model;
    this.#info.set({ uri: loaded.uri ?? '', task: output?.task ?? '' }, 1);
    // A series that starts at zero lets `increase()` see the first unseen value.
    for (const { name, type } of inputs) if (type === 'string') this.#incidents.get('unseen')?.inc({ column: name }, 0);
    const report = loaded.drift();
    if (report) {
      this.#drifted.set({ target: target?.name ?? '' }, Number(report.drifted));
      this.#driftRows.set({ target: target?.name ?? '' }, report.rows);
      for (const [role, columns] of [
        ['input', report.columns],
        ['output', report.prediction],
      ] as const) {
        for (const { name: column, drifted, psi } of columns) {
          this.#columnDrifted.set({ column, role }, Number(drifted));
          if (psi !== undefined) this.#psi.set({ column, role }, psi);
        }
      }
    }
    const { rss, heapUsed } = process.memoryUsage();
    const { user, system } = process.cpuUsage();
    this.#memory.set(rss);
    this.#heap.set(heapUsed);
    this.#cpu.inc((user + system) / 1e6);
    return this.#registry.metrics();
  }

  #setLag(lag: number): void {
    this.#lag ??= this.#gauge('consumer_lag', "Offsets of this member's partitions that are not committed yet.");
    this.#lag.set(lag);
  }

  #counter(name: string, help: string, ...labelNames: string[]): Counter {
    return new Counter({ name: `autopipe_${name}`, help, labelNames, registers: [this.#registry] });
  }

  #gauge(name: string, help: string, ...labelNames: string[]): Gauge {
    return new Gauge({ name: `autopipe_${name}`, help, labelNames, registers: [this.#registry] });
  }

  #histogram(name: string, help: string, ...labelNames: string[]): Histogram {
    return new Histogram({ name: `autopipe_${name}`, help, labelNames, buckets: SECONDS, registers: [this.#registry] });
  }
}
