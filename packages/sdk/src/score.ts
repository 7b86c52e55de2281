// `@autopipe/sdk/score`: all that scoring needs, for a browser, a worker or a bundled function. It imports no Node module.
import { isBoosterFile, readBoosterModel } from '@autopipe/boosters';
import { AutopipeError, Model, type Notice, type StageKind } from '@autopipe/core';
import { messageOf, sourceName, type PredictedValue } from '@autopipe/core/internal';
import { allStages } from './models/all-stages.js';

export { AutopipeError, Frame } from '@autopipe/core';
export type {
  Notice,
  Prediction,
  PredictOptions,
  ScoreOptions,
  Scorer,
  ScorerOptions,
  ValueNotice,
} from '@autopipe/core';

/** A model file's bytes, or where to fetch them. */
export type ModelSource = Uint8Array | ArrayBuffer | Blob | Response | URL | string;

/** A model with only the code that scores. To explain or evaluate one, load it with `@autopipe/sdk`. */
export type ScoringModel<Input extends object = object, Value extends PredictedValue = PredictedValue> = Pick<
  Model<Input, Value>,
  'predict' | 'scorer' | 'score' | 'inputs' | 'target' | 'output' | 'data'
>;

/** How a model is loaded. */
export interface ScoreLoadOptions {
  /** The kinds of any stages of your own that the model uses. */
  readonly stages?: readonly StageKind[];
  /** Hears what had to be inferred about a LightGBM or XGBoost file. */
  readonly onNotice?: (notice: Notice) => void;
  /** Stops the download. */
  readonly signal?: AbortSignal;
}

async function download(url: string, signal: AbortSignal | undefined): Promise<Response> {
  try {
    return await fetch(url, { signal });
  } catch (error) {
    signal?.throwIfAborted();
    const file = sourceName(url);
    const reason = messageOf((error as Error).cause ?? error).replaceAll(url, file);
    throw new AutopipeError('io-failed', `Cannot fetch ${file}: ${reason}. Give a URL, or the file's bytes.`, { file });
  }
}

async function bytesOf(source: ModelSource, signal: AbortSignal | undefined): Promise<Uint8Array> {
  if (typeof source === 'string' || source instanceof URL)
    return bytesOf(await download(String(source), signal), signal);
  if (ArrayBuffer.isView(source)) return new Uint8Array(source.buffer, source.byteOffset, source.byteLength);
  if (typeof source !== 'object' || source === null || !('byteLength' in source || 'arrayBuffer' in source)) {
    throw new AutopipeError('bad-param', "loadModel takes a URL, a Response, a Blob or a model file's bytes.");
  }
  if ('ok' in source && !source.ok) {
    const file = sourceName(source.url);
    const message = `Cannot fetch ${file || 'the model'}: the server answered with the status ${source.status}.`;
    throw new AutopipeError(source.status === 404 ? 'not-found' : 'io-failed', message, { file });
  }
  return new Uint8Array('arrayBuffer' in source ? await source.arrayBuffer() : source);
}

/**
 * Loads a model from bytes or a URL. `Input` and `Value` are the types that `autopipe types` prints.
 *
 * @example
 * ```ts no-run
 * import { loadModel } from '@autopipe/sdk/score';
 *
 * const model = await loadModel('/models/rides.autopipe');
 * console.log(model.predict({ city: 'FR', distanceKm: 7.5, hour: 9 }).prediction);
 * ```
 */
export async function loadModel<Input extends object = object, Value extends PredictedValue = PredictedValue>(
  source: ModelSource,
  { stages = [], signal, onNotice }: ScoreLoadOptions = {},
): Promise<ScoringModel<Input, Value>> {
  const bytes = await bytesOf(source, signal);
  const model = isBoosterFile(bytes)
    ? readBoosterModel(bytes, { onNotice })
    : Model.fromBytes(bytes, [...allStages, ...stages]);
  return model as Model<Input, Value>;
}
