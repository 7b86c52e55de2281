import type { Model, Notice, Prediction, PredictOptions, Scorer, ScorerOptions } from '@autopipe/core';
import type { BatchSummary, StreamStatus } from '@autopipe/kafka';
import type { DriftReport } from '@autopipe/profile';
import type { LoadModelOptions } from './models/load-save.js';

export interface FollowOptions extends LoadModelOptions, ScorerOptions {
  /** How often to look for a promotion, or a replaced model file. Default 5; 0 is never. */
  readonly reloadSeconds?: number;
  /** Drift is measured on about this many of the latest rows. Default 10,000. */
  readonly driftRows?: number;
  /** Rows older than this leave the drift window, however few have come since. Default one day. */
  readonly driftSeconds?: number;
  /** Inputs whose drift is expected, such as a date, and is not to be reported. `prediction` may be among them. */
  readonly ignore?: readonly string[];
  /** Hears of reloads, failed reloads and changes in drift. No notice holds a value of a row. */
  readonly onNotice?: (notice: Notice) => void;
}

/** A model in service: it follows its URI, and keeps metrics and drift of what it scores. */
export interface LiveModel extends Scorer {
  /** The model in use now. */
  readonly model: Model;
  /** Where that came from, such as `models:/loans/3`. */
  readonly uri: string | undefined;
  /** Scores one row with the model in use, and counts it towards the metrics and drift. */
  predict(row: object, options?: PredictOptions): Prediction;
  /** The gaps and unseen values that the model in use has met. */
  notices(): Notice[];
  /** Pass it as a stream's `onBatch`, to have the stream's errors, latency and lag in the metrics. */
  readonly onBatch: (summary: BatchSummary) => void;
  /** `streamKafka` calls it, so that the metrics and `/health` show a stream that is stuck. */
  readonly onStatus?: (status: StreamStatus) => void;
  /** What `onStatus` heard last. */
  readonly status?: StreamStatus;
  /** The latest rows against the model's baseline; `undefined` if it has none. */
  drift(): DriftReport | undefined;
  /** In Prometheus's text format. */
  metrics(): Promise<string>;
  /** Loads the URI again now. Resolves to false, and keeps the old model, if the new one does not load. */
  reload(): Promise<boolean>;
  /** Stops following. */
  close(): void;
}

/** Puts a model in service. A `models:/NAME@alias` URI follows promotions, and a local file is loaded again when replaced. */
export async function followModel(source: string | Model, options: FollowOptions = {}): Promise<LiveModel> {
  return (await import('./serving/follower.js')).Follower.start(source, options);
}
