import { AutopipeError, quote } from '../errors.js';
import { cellAt, type Row } from '../frame/cells.js';
import type { DoubleColumn, VectorColumn } from '../frame/column.js';
import type { Frame } from '../frame/frame.js';
import { toDense } from '../frame/vectors.js';
import { Tally, type Notice } from '../notices.js';
import { matchFields, missingInputs } from '../spelling/conform.js';
import { bindStage, type Host } from '../stage/bind.js';
import type { FittedStage } from '../stage/define.js';
import type { InputField, ModelOutput } from './data.js';
import { blankFrame, inputWriter } from './inputs.js';
import { classColumn } from './predictions.js';

export interface Prediction {
  /** A number, or a class in the target's own type. `null` when a stage with `handleInvalid: 'skip'` drops the row. */
  readonly prediction: number | string | boolean | bigint | null;
  /** Each class's probability, by its name. */
  readonly probabilities?: Readonly<Record<string, number>>;
}

export interface ScorerOptions {
  /** A field that a row does not have is an error by default, so that a misspelt name is never scored as a gap. */
  readonly absent?: 'error' | 'missing';
  /** A value that does not fit its field's type is an error by default. `missing` takes it as a gap, and counts it. */
  readonly unparsed?: 'error' | 'missing';
}

/** Scores one row at a time, and counts the gaps and unseen values that it meets. */
export interface Scorer {
  predict(row: object): Prediction;
  /** Totals over all rows so far. */
  notices(): Notice[];
}

/** Returns a function that writes an object's values into a one-row frame. */
function rowReader(
  fields: readonly InputField[],
  frame: Frame,
  tally: Tally,
  options: ScorerOptions,
): (row: Row) => void {
  const names = fields.map((field) => field.name);
  const writers = fields.map((field) =>
    inputWriter(frame.column(field.name), field.spelling, () => tally.add('respelled', field.name)),
  );
  const inherited = names.map((name) => name in Object.prototype);

  function underOtherName(row: Row, at: number): unknown {
    const keys = Object.keys(row);
    const matches = matchFields(fields, keys);
    const key = matches[at];
    if (key !== undefined) return row[key];
    if (options.absent === 'missing') return null;
    throw missingInputs(
      names.filter((_, field) => matches[field] === undefined),
      keys.filter((name) => !matches.includes(name)),
    );
  }

  function refuse(value: unknown, { name, type }: InputField): never {
    const shown = typeof value === 'string' ? quote(value) : typeof value === 'number' ? String(value) : 'this value';
    const message = `${quote(name)} must be ${type === 'double' ? 'a number' : `of the type ${type}`}, and ${shown} is not.`;
    throw new AutopipeError('bad-value', message, { column: name });
  }

  return (row) => {
    for (let at = 0; at < names.length; at++) {
      let value = inherited[at] && !Object.hasOwn(row, names[at]) ? undefined : row[names[at]];
      if (value === undefined) value = underOtherName(row, at);
      const outcome = writers[at](0, value);
      if (outcome === 'value') {
        if (Number.isNaN(value) && fields[at].type === 'double') tally.add('missing', names[at]);
        continue;
      }
      if (outcome === 'unparsed' && options.unparsed !== 'missing') refuse(value, fields[at]);
      tally.add(outcome, names[at]);
    }
  };
}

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

/** Binds the stages once to one-row columns, so that a row costs only the stages' own loops. */
export function createScorer(
  stages: readonly FittedStage[],
  fields: readonly InputField[],
  output: ModelOutput,
  options: ScorerOptions,
): Scorer {
  const input = blankFrame(fields, 1);
  const [inputTally, ...tallies] = [new Tally(), ...stages.map(() => new Tally())];
  const read = rowReader(fields, input, inputTally, options);
  const replays = canReplay(stages, fields);
  const loops: (() => void)[] = [];
  const current = { skipped: false };

  function bindAll(): (() => Prediction) | undefined {
    let frame = input;
    for (const [at, stage] of stages.entries()) {
      frame = bindStage(stage, frame, {
        tally: tallies[at],
        // The input columns are rewritten in either case, so nothing worked out from them may be remembered.
        replays: true,
        fill: (loop) => (replays ? loop && loops.push(loop) : loop?.()),
        skip: () => !current.skipped && (current.skipped = true),
        rowNumber: () => undefined,
      });
      if (current.skipped) return undefined;
    }
    return predictionReader(frame, output);
  }

  const bound = replays ? bindAll() : undefined;
  return {
    predict(row) {
      if (typeof row !== 'object' || row === null || Array.isArray(row)) {
        throw new AutopipeError('bad-value', 'A row must be an object with a value for each column.');
      }
      read(row as Row);
      current.skipped = false;
      if (!bound) return bindAll()?.() ?? { prediction: null };
      for (let at = 0; at < loops.length; at++) {
        loops[at]();
        if (current.skipped) return { prediction: null };
      }
      return bound();
    },
    notices: () => Tally.notices([inputTally, ...tallies]),
  };
}
