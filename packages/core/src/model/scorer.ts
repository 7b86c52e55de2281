import { AutopipeError } from '../errors.js';
import { cellAt, type Row } from '../frame/cells.js';
import type { DoubleColumn, VectorColumn } from '../frame/column.js';
import type { Frame } from '../frame/frame.js';
import { toDense } from '../frame/vectors.js';
import { Tally, type Incident, type Notice } from '../notices.js';
import { bindStage, type Host } from '../stage/bind.js';
import type { FittedStage } from '../stage/define.js';
import type { InputField, ModelData, ModelOutput } from './data.js';
import { blankFrame } from './inputs.js';
import { intervalFor, lowerBound, scalesIn, upperBound, type Interval } from './intervals.js';
import { classColumn } from './predictions.js';
import { rowReader, type RowOptions } from './row-reader.js';
import { raisesDoubt, valueNotice, type ValueNotice } from './value-notices.js';

/** What any model may predict. A typed model narrows it. */
export type PredictedValue = number | string | boolean | bigint | null;

/** What a model says about one row. */
export interface Prediction<Value = PredictedValue> {
  /** A number, or a class in the target's own type. `null` when a stage with `handleInvalid: 'skip'` drops the row. */
  readonly prediction: Value;
  /** Each class's probability, by its name. */
  readonly probabilities?: Readonly<Record<string, number>>;
  /** The low end of the range, when `interval` asks for one. */
  readonly prediction_low?: number;
  /** The high end of the range, when `interval` asks for one. */
  readonly prediction_high?: number;
  /** The row's values that training never saw, or that are far out of range. Absent when there are none. */
  readonly notices?: readonly ValueNotice[];
}

/** What to give beside the prediction. */
export interface PredictOptions {
  /** Adds `prediction_low` and `prediction_high`: a range that holds this share of true values, such as 0.9. */
  readonly interval?: number;
}

/** How a scorer reads rows, and what it gives for each. */
export interface ScorerOptions extends RowOptions, PredictOptions {}

/** Scores one row at a time, and counts the gaps and unseen values that it meets. */
export interface Scorer<Input = object, Value = PredictedValue> {
  /** Scores one row. `options` take the place of the scorer's own, for this row. */
  predict(row: Input, options?: PredictOptions): Prediction<Value>;
  /** Totals over all rows so far. */
  notices(): Notice[];
}

/** A model as the scorer needs it. */
export interface ScoredModel {
  readonly data: ModelData;
  readonly output: ModelOutput;
  /** The stages that lead to the prediction, and if asked to the scale of its range. */
  stages(withRange: boolean): readonly FittedStage[];
}

/** Reads the prediction for the row that the input frame now holds. */
type Run = (interval?: Interval) => Prediction;

/** Returns a function that reads the prediction from a one-row frame as it then stands. */
function predictionReader(frame: Frame, output: ModelOutput): () => Prediction {
  const { values } = frame.column(output.predictionCol) as DoubleColumn;
  const { classes, probabilityCol } = output;
  if (!classes) return () => ({ prediction: values[0] });
  const column = classColumn(output);
  const typed = classes.map((_, index) => cellAt(column, index) as Prediction['prediction']);
  if (probabilityCol === undefined) return () => ({ prediction: typed[values[0]] ?? null });
  const probability = frame.column(probabilityCol) as VectorColumn;
  // Copying a template is quick, and makes even a class named `__proto__` an ordinary property.
  const template = Object.fromEntries(classes.map((name) => [name, NaN]));
  return () => {
    const { slots } = toDense(probability);
    const probabilities = { ...template };
    for (let at = 0; at < classes.length; at++) probabilities[classes[at]] = slots[at][0];
    return { prediction: typed[values[0]] ?? null, probabilities };
  };
}

/** Whether every stage hands its loop to `fill`, found by running them on no rows. */
function canReplay(stages: readonly FittedStage[], fields: readonly InputField[]): boolean {
  let frame = blankFrame(fields, 0);
  return stages.every((stage) => {
    let fills = 0;
    const host: Host = {
      tally: new Tally(),
      replays: false,
      fill: () => fills++,
      skip: () => false,
      rowNumber: () => undefined,
    };
    frame = bindStage(stage, frame, host);
    return fills > 0;
  });
}

/** As `predictionReader`, with the bounds of an interval. */
function rangeReader(frame: Frame, { data, output }: ScoredModel): Run {
  const { values } = frame.column(output.predictionCol) as DoubleColumn;
  const scales = scalesIn(frame, data.ranges);
  return (interval) => ({
    prediction: values[0],
    prediction_low: lowerBound(interval as Interval, values[0], scales[0]),
    prediction_high: upperBound(interval as Interval, values[0], scales[0]),
  });
}

/** Binds the stages once to one-row columns, so that a row costs only the stages' own loops. */
function bindStages(
  stages: readonly FittedStage[],
  input: Frame,
  replays: boolean,
  tallyOf: (stage: FittedStage) => Tally,
  readerOf: (frame: Frame) => Run,
): Run {
  const loops: (() => void)[] = [];
  const current = { skipped: false };

  function bindAll(): Run | undefined {
    let frame = input;
    for (const stage of stages) {
      frame = bindStage(stage, frame, {
        tally: tallyOf(stage),
        // The input columns are rewritten in either case, so nothing worked out from them may be remembered.
        replays: true,
        fill: (loop) => (replays ? loop && loops.push(loop) : loop?.()),
        skip: () => !current.skipped && (current.skipped = true),
        rowNumber: () => undefined,
      });
      if (current.skipped) return undefined;
    }
    return readerOf(frame);
  }

  const bound = replays ? bindAll() : undefined;
  return (interval) => {
    current.skipped = false;
    if (!bound) return bindAll()?.(interval) ?? { prediction: null };
    for (let at = 0; at < loops.length; at++) {
      loops[at]();
      if (current.skipped) return { prediction: null };
    }
    return bound(interval);
  };
}

export function createScorer(model: ScoredModel, options: ScorerOptions): Scorer {
  const { data, output } = model;
  const fields = data.inputs;
  const input = blankFrame(fields, 1);
  const doubts: { code: Incident; column: string }[] = [];
  const noteDoubt = (code: Incident, column: string): void => {
    // Several stages may meet the same unseen value.
    const isKnown = (doubt: (typeof doubts)[number]): boolean => doubt.code === code && doubt.column === column;
    if (raisesDoubt(code) && !doubts.some(isKnown)) doubts.push({ code, column });
  };
  const inputTally = new Tally(noteDoubt);
  const tallies = new Map<string, Tally>();
  const read = rowReader(fields, input, inputTally, options);
  // Results of a model that keeps no training values stay equal, and print the same, with or without notices.
  const enumerable = fields.some(({ levels, extent }) => levels ?? extent);

  function tallyOf({ id }: FittedStage): Tally {
    const tally = tallies.get(id) ?? new Tally(noteDoubt);
    tallies.set(id, tally);
    return tally;
  }

  function bind(withRange: boolean): Run {
    const stages = model.stages(withRange);
    const readerOf = (frame: Frame): Run => (withRange ? rangeReader(frame, model) : predictionReader(frame, output));
    return bindStages(stages, input, canReplay(stages, fields), tallyOf, readerOf);
  }

  const plain = bind(false);
  let ranged: Run | undefined;
  let latest: { level: number; interval: Interval } | undefined;

  function intervalAt(level: number): Interval {
    if (latest?.level !== level) latest = { level, interval: intervalFor(data, level) };
    return latest.interval;
  }

  if (options.interval !== undefined) intervalAt(options.interval);
  return {
    predict(row, asked) {
      if (typeof row !== 'object' || row === null || Array.isArray(row)) {
        throw new AutopipeError('bad-value', 'A row must be an object with a value for each column.');
      }
      const level = asked?.interval ?? options.interval;
      const interval = level === undefined ? undefined : intervalAt(level);
      if (doubts.length > 0) doubts.length = 0;
      read(row as Row);
      const result = interval ? (ranged ??= bind(true))(interval) : plain();
      if (doubts.length === 0) return result;
      const value = doubts.map(({ code, column }) => valueNotice(code, column, row as Row, fields));
      return Object.defineProperty(result, 'notices', { value, enumerable });
    },
    notices: () => Tally.notices([inputTally, ...tallies.values()]),
  };
}
