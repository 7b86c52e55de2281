import { isUtf8 } from 'node:buffer';
import { AutopipeError, type Notice, type Prediction, type Row } from '@autopipe/core';
import { freeName, messageOf, quote } from '@autopipe/core/internal';
import { parseRecord, stringifyRecord } from '@autopipe/formats/record';

/** What scores a record: a `Model`, a `Scorer` or a `LiveModel`. */
export interface Predictor {
  predict(row: object): Prediction;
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

/** `String` would also do for a number, but V8 caches its results where they outlive the batch and slow the collector. */
const toJson = (value: unknown): string => (typeof value === 'number' ? JSON.stringify(value) : stringifyRecord(value));

const label = (name: string): string => `${JSON.stringify(name)}:`;

/** Returns a function that scores one record. It never throws: a failure is an outcome. */
export function recordScorer(model: Predictor, options: OutputOptions): (record: StreamRecord) => RecordOutcome {
  const { outputField = 'prediction', probabilities: withProbabilities = true } = options;
  if (outputField === '' || options.pass?.includes(outputField)) {
    const message = `The output field cannot be ${outputField === '' ? 'nameless' : 'a field that is passed through'}.`;
    throw new AutopipeError('bad-param', message, { param: 'outputField' });
  }
  const passed = options.pass && [...new Set(options.pass)].map((name) => ({ name, label: label(name) }));
  const outputLabel = label(outputField);
  const classFields = new Map<string, { name: string; label: string }>();
  const told = new Set<string>();

  function tell(code: string, column: string, message: string): void {
    if (told.has(`${code} ${column}`)) return;
    told.add(`${code} ${column}`);
    options.onNotice?.({ code, column, message });
  }

  function classField(className: string): { name: string; label: string } {
    let field = classFields.get(className);
    const name = field?.name ?? `probability_${className}`;
    if (!field) classFields.set(className, (field = { name, label: label(name) }));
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

  function output(row: Row, text: string | undefined, { prediction, probabilities }: Prediction): string {
    const classes = withProbabilities && probabilities ? Object.keys(probabilities) : [];
    let tail = outputLabel + toJson(prediction);
    let clashes = Object.hasOwn(row, outputField);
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
    const added = [outputField, ...classes.map((className) => classField(className).name)];
    return `{${renamed(row, passed?.map(({ name }) => name) ?? Object.keys(row), added)}${tail}}`;
  }

  return (record) => {
    if (record === null) return SKIPPED;
    try {
      let text = record instanceof Uint8Array ? decode(record) : typeof record === 'string' ? record : undefined;
      if (text?.charCodeAt(0) === BYTE_ORDER_MARK) text = text.slice(1);
      const row = text === undefined ? record : parseRecord(text);
      if (typeof row !== 'object' || row === null || Array.isArray(row)) {
        throw new AutopipeError('bad-value', 'A record must be a JSON object with a field for each input.');
      }
      const prediction = model.predict(row);
      return { status: 'scored', json: output(row as Row, text, prediction), prediction };
    } catch (error) {
      if (error instanceof AutopipeError) return { status: 'rejected', error };
      return { status: 'rejected', error: new AutopipeError('scoring-failed', messageOf(error), {}, { cause: error }) };
    }
  };
}
