// The one scoring loop. Kafka, JSON Lines and any async iterable differ only in where batches come from and go.
import { AutopipeError } from '@autopipe/core';
import { yieldToEventLoop } from '@autopipe/core/internal';
import {
  recordScorer,
  type OutputOptions,
  type Predictor,
  type RecordOutcome,
  type StreamRecord,
} from './record-scorer.js';

/** How many records were scored, refused, or skipped as tombstones or blank lines. */
export interface StreamTotals {
  readonly scored: number;
  readonly rejected: number;
  readonly skipped: number;
}

/** A batch whose output has been delivered. */
export interface BatchSummary extends StreamTotals {
  /** Why each rejected record was rejected. */
  readonly errors: readonly AutopipeError[];
  /** From the start of scoring to delivery. */
  readonly seconds: number;
  /** For Kafka: how many offsets this member has yet to read. */
  readonly lag?: number;
}

export interface StreamOptions extends OutputOptions {
  /** Ends the stream after the batch that is being delivered, without an error. */
  readonly signal?: AbortSignal;
  /** Hears of each batch once its output is delivered. */
  readonly onBatch?: (summary: BatchSummary) => void;
}

/** A record's outcome, with its place in the source, from 1. */
export type StreamResult = RecordOutcome & { readonly position: number };

export interface Batch {
  /** An error stands for a record that its source could not read. */
  readonly records: readonly (StreamRecord | AutopipeError)[];
  readonly lag?: number;
}

export interface Scored<B extends Batch> {
  readonly batch: B;
  /** A sink that cannot take an output replaces its outcome with a rejection. */
  readonly outcomes: RecordOutcome[];
  /** The sink calls it once the output is safe. Only then is the batch counted. */
  readonly delivered: () => void;
}

/** How long scoring may keep acknowledgements, heartbeats and health checks waiting. */
const TURN_MS = 4;
/** Reading the clock costs about as much as scoring a record. */
const RECORDS_PER_LOOK = 64;

export interface Loop {
  /** A batch is read only when it is asked for, so a slow sink holds the source back. */
  run<B extends Batch>(batches: AsyncIterable<B>): AsyncIterable<Scored<B>>;
  /** Over all runs. */
  totals(): StreamTotals;
}

export function scoringLoop(model: Predictor, options: StreamOptions): Loop {
  const score = recordScorer(model, options);
  const totals = { scored: 0, rejected: 0, skipped: 0 };

  function count(outcomes: readonly RecordOutcome[], seconds: number, lag: number | undefined): void {
    const errors: AutopipeError[] = [];
    let scored = 0;
    for (const outcome of outcomes) {
      if (outcome.status === 'scored') scored++;
      else if (outcome.status === 'rejected') errors.push(outcome.error);
    }
    const skipped = outcomes.length - scored - errors.length;
    totals.scored += scored;
    totals.rejected += errors.length;
    totals.skipped += skipped;
    options.onBatch?.({ scored, rejected: errors.length, skipped, errors, seconds, lag });
  }

  async function* run<B extends Batch>(batches: AsyncIterable<B>): AsyncIterable<Scored<B>> {
    let turn = performance.now();
    for await (const batch of batches) {
      const start = performance.now();
      const outcomes: RecordOutcome[] = [];
      for (const record of batch.records) {
        if (outcomes.length % RECORDS_PER_LOOK === 0 && performance.now() - turn > TURN_MS) {
          await yieldToEventLoop();
          turn = performance.now();
        }
        outcomes.push(record instanceof AutopipeError ? { status: 'rejected', error: record } : score(record));
      }
      yield { batch, outcomes, delivered: () => count(outcomes, (performance.now() - start) / 1000, batch.lag) };
    }
  }

  return { run, totals: () => ({ ...totals }) };
}

/** What the promise gives, or `undefined` as soon as the signal aborts. */
export async function unlessAborted<T>(promise: Promise<T>, signal: AbortSignal | undefined): Promise<T | undefined> {
  if (!signal) return promise;
  let abort = (): void => {};
  const aborted = new Promise<undefined>((resolve) => (abort = () => resolve(undefined)));
  if (signal.aborted) abort();
  signal.addEventListener('abort', abort);
  try {
    return await Promise.race([promise, aborted]);
  } finally {
    signal.removeEventListener('abort', abort);
  }
}

/** The source's items until the signal aborts, even if the source is then waiting. */
export async function* until<T>(source: AsyncIterable<T> | Iterable<T>, signal?: AbortSignal): AsyncGenerator<T> {
  const items = (async function* () {
    yield* source;
  })();
  let waiting = false;
  try {
    while (!signal?.aborted) {
      const next = await unlessAborted(items.next(), signal);
      waiting = next === undefined;
      if (!next || next.done) return;
      yield next.value;
    }
  } finally {
    // A source that is waiting for its next item closes only once that has come.
    if (waiting) items.return(undefined).catch(() => undefined);
    else await items.return(undefined);
  }
}

/** Scores the records of any iterable, in order. A record that cannot be scored is a result too, and stops nothing. */
export async function* scoreStream(
  model: Predictor,
  records: AsyncIterable<StreamRecord> | Iterable<StreamRecord>,
  options: StreamOptions = {},
): AsyncGenerator<StreamResult> {
  async function* singly(): AsyncIterable<Batch> {
    for await (const record of until(records, options.signal)) yield { records: [record] };
  }
  let position = 0;
  for await (const { outcomes, delivered } of scoringLoop(model, options).run(singly())) {
    delivered();
    yield { ...outcomes[0], position: ++position };
  }
}
