import { isUtf8 } from 'node:buffer';
import { AutopipeError, type Notice, type Prediction, type PredictOptions, type Row } from '@autopipe/core';
import { freeName, messageOf, quote } from '@autopipe/core/internal';
import { parseRecord, stringifyRecord } from '@autopipe/formats/record';

/** How a Kafka stream is doing. It is reported every few seconds, whether or not any batch gets through. */
export interface StreamStatus {
  /** How many offsets of this member's partitions are not committed yet. Absent until the brokers have said. */
  readonly lag?: number;
  /** When it last committed a batch or found nothing to read, in milliseconds since 1970. */
  readonly lastProgress: number;
  /** Whether that was more than `stallSeconds` ago. */
  readonly stalled: boolean;
}

/** What scores a record: a `Model`, a `Scorer` or a `LiveModel`. */
export interface Predictor {
  predict(row: object, options?: PredictOptions): Prediction;
  /** A `LiveModel` hears this, for its metrics and its health. */
  readonly onStatus?: (status: StreamStatus) => void;
}

/** An object, or its JSON as text or UTF-8. `null` is a tombstone. */
export type StreamRecord = string | Uint8Array | object | null;

/** What became of a record. `json` is the output record. */
export type RecordOutcome =
  | { readonly status: 'scored'; readonly json: string; readonly prediction: Prediction }
  | { readonly status: 'rejected'; readonly error: AutopipeError }
  | { readonly status: 'skipped' };

export interface OutputOptions {
  /** The fields to copy into the output. By default, all of them. */
  readonly pass?: readonly string[];
  /** The name of the prediction in the output. Default `prediction`. */
  readonly outputField?: string;
  /** Whether a classifier's output has a `probability_CLASS` for each class. Default true. */
  readonly probabilities?: boolean;
  /** Adds the output field's `_low` and `_high`: a range that holds this share of true values, such as 0.9. */
  readonly interval?: number;
  /** Hears, once for each column, of a field that is renamed or absent, and of values that make predictions doubtful. */
  readonly onNotice?: (notice: Notice) => void;
}

const SKIPPED: RecordOutcome = { status: 'skipped' };
const BYTE_ORDER_MARK = 0xfeff;
/** What the parser takes, and which is no JSON or would break a line. */
const unfitToCopy = /[\n\r]|NaN|Infinity/;

function decode(bytes: Uint8Array): string {
  const text = (Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)).toString();
  if (text.includes('\uFFFD') && !isUtf8(bytes)) throw new AutopipeError('bad-encoding', 'The record is not UTF-8.');
  return text;
}

/** `undefined` for a record that is an object already. */
function textOf(record: StreamRecord): string | undefined {
  const text = record instanceof Uint8Array ? decode(record) : record;
  if (typeof text !== 'string') return undefined;
  return text.charCodeAt(0) === BYTE_ORDER_MARK ? text.slice(1) : text;
}

/** `String` would also do for a number, but V8 caches its results where they outlive the batch and slow the collector. */
const toJson = (value: unknown): string => (typeof value === 'number' ? JSON.stringify(value) : stringifyRecord(value));

const label = (name: string): string => `${JSON.stringify(name)}:`;

export const probabilityField = (className: string): string => `probability_${className}`;

export const rangeFields = (outputField: string): string[] => [`${outputField}_low`, `${outputField}_high`];

const doubts: Partial<Record<string, string>> = {
  unseen: 'that training never saw',
  'out-of-range': 'far outside those of training',
  infinite: 'that is infinite',
  unparsed: 'that cannot be read, and is taken as missing',
};

/** Returns a function that scores one record. A record's fault is an outcome; it throws only for a fault of `options`. */
export function recordScorer(model: Predictor, options: OutputOptions): (record: StreamRecord) => RecordOutcome {
  const { outputField = 'prediction', probabilities: withProbabilities = true, interval } = options;
  if (outputField === '' || options.pass?.includes(outputField)) {
    const message = `The output field cannot be ${outputField === '' ? 'nameless' : 'a field that is passed through'}.`;
    throw new AutopipeError('bad-param', message, { param: 'outputField' });
  }
  const passed = options.pass && [...new Set(options.pass)].map((name) => ({ name, label: label(name) }));
  const outputLabel = label(outputField);
  const asked = interval === undefined ? undefined : { interval };
  const range = rangeFields(outputField);
  const bounds = asked ? range : [];
  const lowLabel = label(range[0]);
  const highLabel = label(range[1]);
  const classFields = new Map<string, { name: string; label: string }>();
  const told = new Set<string>();

  function tell(code: string, column: string, message: string): void {
    if (told.has(`${code} ${column}`)) return;
    told.add(`${code} ${column}`);
    options.onNotice?.({ code, column, message });
  }

  function classField(className: string): { name: string; label: string } {
    const known = classFields.get(className);
    if (known) return known;
    const name = probabilityField(className);
    const field = { name, label: label(name) };
    classFields.set(className, field);
    return field;
  }

  /** The record's fields as JSON members, each with its comma. One that is in the way is renamed, as `predict` does. */
  function renamed(row: Row, names: readonly string[], added: readonly string[]): string {
    let members = '';
    for (const name of names) {
      let kept = name;
      if (added.includes(name)) {
        kept = freeName(`${name}_input`, (candidate) => names.includes(candidate) || added.includes(candidate));
        tell('renamed', name, `A record's own ${quote(name)} is kept as ${quote(kept)}.`);
      }
      members += `${label(kept)}${toJson(Object.hasOwn(row, name) ? row[name] : null)},`;
    }
    return members;
  }

  function output(row: Row, text: string | undefined, result: Prediction): string {
    const { prediction, probabilities, prediction_low: low = null, prediction_high: high = null } = result;
    const classes = withProbabilities && probabilities ? Object.keys(probabilities) : [];
    let tail = outputLabel + toJson(prediction);
    let clashes = Object.hasOwn(row, outputField);
    if (asked) {
      clashes ||= bounds.some((name) => Object.hasOwn(row, name));
      tail += `,${lowLabel}${toJson(low)},${highLabel}${toJson(high)}`;
    }
    for (const className of classes) {
      const field = classField(className);
      clashes ||= Object.hasOwn(row, field.name);
      tail += `,${field.label}${toJson(probabilities?.[className])}`;
    }
    if (passed && !clashes) {
      let head = '{';
      for (const field of passed) {
        const present = Object.hasOwn(row, field.name);
        if (!present) tell('absent', field.name, `A record has no ${quote(field.name)} to pass on, so it is null.`);
        head += `${field.label}${present ? toJson(row[field.name]) : 'null'},`;
      }
      return `${head}${tail}}`;
    }
    // The record's own text is quicker to keep than to write again, and keeps every digit of every number.
    if (!clashes && text?.includes(':') && !unfitToCopy.test(text)) {
      return `${text.slice(0, text.lastIndexOf('}'))},${tail}}`;
    }
    const added = [outputField, ...bounds, ...classes.map((className) => classField(className).name)];
    return `{${renamed(row, passed?.map(({ name }) => name) ?? Object.keys(row), added)}${tail}}`;
  }

  return (record) => {
    if (record === null) return SKIPPED;
    try {
      const text = textOf(record);
      const row = text === undefined ? record : parseRecord(text);
      if (typeof row !== 'object' || row === null || Array.isArray(row)) {
        throw new AutopipeError('bad-value', 'A record must be a JSON object with a field for each input.');
      }
      const prediction = model.predict(row, asked);
      // The notice's own message quotes the value, which a log must not hold.
      for (const { code, column } of prediction.notices ?? []) {
        tell(code, column, `A record's ${quote(column)} has a value ${doubts[code] ?? 'in doubt'}.`);
      }
      return { status: 'scored', json: output(row as Row, text, prediction), prediction };
    } catch (error) {
      if (error instanceof AutopipeError && error.details.param === 'interval') throw error;
      if (error instanceof AutopipeError) return { status: 'rejected', error };
      return { status: 'rejected', error: new AutopipeError('scoring-failed', messageOf(error), {}, { cause: error }) };
    }
  };
}
