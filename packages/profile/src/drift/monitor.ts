import {
  AutopipeError,
  type Frame,
  type InputField,
  type Model,
  type Notice,
  type Prediction,
  type Row,
} from '@autopipe/core';
import {
  blankFrame,
  conform,
  fieldValue,
  inputWriter,
  levelMatcher,
  plainInput,
  quote,
  stringColumn,
  textAt,
} from '@autopipe/core/internal';
import { sum } from '../counting/top.js';
import { damagedBaseline, readBaseline, type Baseline, type ColumnBaseline } from './baseline.js';
import { CategoryTally } from './category-tally.js';
import { compareCategories } from './compare-categories.js';
import { compareNumbers } from './compare-numbers.js';
import { FALSE_ALARM_RATE, judgeColumn } from './compare.js';
import type { Standard } from './findings.js';
import { nearestMixture } from './mixture.js';
import { NumericTally } from './numeric-tally.js';
import { numberParser, type NumberParser } from './parsed.js';
import type { ColumnDrift, DriftReport } from './types.js';
import { classCounts, driftKind, levelsOf, numberAt, numbersOf, predictionsIn, watchedProbability } from './values.js';

type Tally = NumericTally | CategoryTally;

/** What a monitor has seen, as plain data: for each input and then each part of the prediction, its sums. */
export interface DriftState {
  readonly rows: number;
  readonly tallies: readonly { readonly sums: Float64Array; readonly newcomers?: readonly [string, number][] }[];
}

/** Texts that hold numbers are read this many at a time, since running a stage costs more than one row does. */
const PENDING_TEXTS = 256;

/** A text input that is compared as numbers, with the texts of single rows that are yet to be counted. */
interface ParsedInput {
  readonly parser: NumberParser;
  readonly pending: (string | null)[];
}

const tallyFor = (baseline: ColumnBaseline): Tally =>
  baseline.kind === 'categorical' ? new CategoryTally(baseline) : new NumericTally(baseline);

/** Returns a function that counts one value, read by the same rules as the row scorer reads it. */
function valueCounter(field: InputField, tally: Tally, parsed?: ParsedInput): (value: unknown) => void {
  const { name, type, spelling } = field;
  const cell = blankFrame([field], 1).column(name);
  const write = inputWriter(cell, spelling);
  const match = field.levels && levelMatcher(field.levels);
  // A marker such as -999 is a gap even when it comes as a number.
  const isPlain = type === 'double' && !spelling?.missing?.length;
  function textOf(value: unknown): string | null {
    const text = write(0, value) === 'value' ? textAt(cell, 0) : null;
    return text === null ? null : (match?.(text) ?? text);
  }
  return (value) => {
    if (parsed) parsed.pending.push(textOf(value));
    else if (tally instanceof CategoryTally) tally.add(textOf(value));
    else if (isPlain && typeof value === 'number') tally.add(value);
    else tally.add(write(0, value) === 'value' ? numberAt(cell, 0) : NaN);
  };
}

function compare(baseline: ColumnBaseline, tally: Tally, standard: Standard): ColumnDrift {
  const present = tally instanceof NumericTally ? sum(tally.cells) : sum(tally.levels) + sum(tally.pools);
  const comparison =
    baseline.kind === 'categorical'
      ? compareCategories(baseline, tally as CategoryTally, standard)
      : compareNumbers(baseline, tally as NumericTally, standard);
  return judgeColumn(baseline, { rows: present + tally.missing, missing: tally.missing }, comparison, standard);
}

/** What two baselines must share to be mixed. */
const layoutOf = (column: ColumnBaseline): string =>
  `${column.kind} ${(column.kind === 'categorical' ? column.hashes : column.cuts).join()}`;

function checkFit({ columns, prediction, fittedPrediction = prediction }: Baseline, model: Model): void {
  const { inputs, output } = model;
  const unfit = inputs.find(({ name, type }, at) => {
    if (columns[at]?.name !== name) return true;
    return columns[at].kind !== driftKind(type) && !(columns[at].kind === 'numeric' && numberParser(model, name));
  });
  if (unfit) throw damagedBaseline(`it does not describe the input ${quote(unfit.name)}`);
  const kinds = !output ? [] : output.classes ? ['categorical', 'numeric'] : ['numeric'];
  if (columns.length > inputs.length || prediction.some(({ kind }, at) => kind !== kinds[at])) {
    throw damagedBaseline('it describes another model');
  }
  if (fittedPrediction.map(layoutOf).join() !== prediction.map(layoutOf).join()) {
    throw damagedBaseline('its two sets of predictions do not match');
  }
}

/** Summarises rows in fixed memory, and compares them with a model's baseline whenever asked. */
export class DriftMonitor {
  readonly #model: Model;
  readonly #baseline: Baseline;
  readonly #inputs: readonly Tally[];
  readonly #outputs: readonly Tally[];
  /** Every tally, with those of words. */
  readonly #tallies: readonly Tally[];
  readonly #parsed: readonly (ParsedInput | undefined)[];
  readonly #counters: readonly ((value: unknown) => void)[];
  #rows = 0;

  constructor(model: Model) {
    this.#model = model;
    this.#baseline = readBaseline(model);
    checkFit(this.#baseline, model);
    this.#inputs = this.#baseline.columns.map(tallyFor);
    this.#outputs = this.#baseline.prediction.map(tallyFor);
    this.#tallies = [...this.#inputs, ...this.#outputs].flatMap((tally) =>
      tally instanceof CategoryTally && tally.words ? [tally, tally.words] : [tally],
    );
    this.#parsed = model.inputs.map(({ name }, at) => {
      const parser = this.#inputs[at] instanceof NumericTally ? numberParser(model, name) : undefined;
      return parser && { parser, pending: [] };
    });
    this.#counters = model.inputs.map((field, at) => valueCounter(field, this.#inputs[at], this.#parsed[at]));
  }

  get rows(): number {
    return this.#rows;
  }

  /** Whether the baseline has predictions to compare with. */
  get watchesPrediction(): boolean {
    return this.#outputs.length > 0;
  }

  /** A field that is absent or cannot be read counts as missing. */
  addRow(row: object, prediction?: Prediction): void {
    const { inputs } = this.#model;
    for (let at = 0; at < inputs.length; at++) {
      const value = plainInput(fieldValue(row as Row, inputs, at), inputs[at].type);
      this.#counters[at](value ?? null);
    }
    if (++this.#rows % PENDING_TEXTS === 0) this.#countPending();
    if (prediction && this.watchesPrediction) this.#addPrediction(prediction);
  }

  /** `scored` is what `model.score` gives for the frame. Returns notices of values that could not be read. */
  addFrame(frame: Frame, scored?: Frame): Notice[] {
    const { inputs, output } = this.#model;
    const conformed = conform(frame, inputs, this.#rows);
    this.#inputs.forEach((tally, at) => {
      const column = conformed.frame.column(inputs[at].name);
      if (tally instanceof CategoryTally) tally.addAll(levelsOf(column), column.length);
      else tally.addAll(this.#parsed[at]?.parser.read(column) ?? numbersOf(column));
    });
    this.#rows += frame.numRows;
    if (scored && output && this.watchesPrediction) {
      const { prediction, probabilities } = predictionsIn(scored, output);
      const [predicted, probability] = this.#outputs;
      if (predicted instanceof NumericTally) predicted.addAll(prediction);
      else predicted.addAll(classCounts(prediction, output.classes ?? []), prediction.length);
      if (probabilities && probability instanceof NumericTally) probability.addAll(watchedProbability(probabilities));
    }
    return conformed.notices;
  }

  state(): DriftState {
    this.#countPending();
    const tallies = this.#tallies.map((tally) => ({
      sums: tally.sums.slice(),
      ...(tally instanceof CategoryTally && { newcomers: [...tally.newcomers] }),
    }));
    return { rows: this.#rows, tallies };
  }

  /** Adds what another monitor of the same model has seen. */
  merge({ rows, tallies }: DriftState): void {
    const own = this.#tallies;
    if (own.length !== tallies.length || own.some(({ sums }, at) => sums.length !== tallies[at].sums.length)) {
      throw new AutopipeError('bad-param', 'Only drift summaries of the same model can be merged.');
    }
    own.forEach((tally, at) => {
      tallies[at].sums.forEach((total, place) => (tally.sums[place] += total));
      if (tally instanceof CategoryTally) for (const entry of tallies[at].newcomers ?? []) tally.addNewcomer(...entry);
    });
    this.#rows += rows;
  }

  reset(): void {
    this.#countPending();
    for (const tally of this.#tallies) {
      tally.sums.fill(0);
      if (tally instanceof CategoryTally) tally.newcomers.clear();
    }
    this.#rows = 0;
  }

  report(): DriftReport {
    this.#countPending();
    const baseline = this.#baseline;
    const alpha = FALSE_ALARM_RATE / (baseline.columns.length + baseline.prediction.length);
    const columns = baseline.columns.map((column, at) => compare(column, this.#inputs[at], { alpha, lenient: false }));
    const inputsDrifted = columns.some((column) => column.drifted);
    const prediction = this.#comparePrediction(alpha, inputsDrifted);
    const drifted = [...columns, ...prediction].some((column) => column.drifted);
    return { drifted, rows: this.#rows, baselineRows: baseline.columns.at(0)?.rows ?? 0, columns, prediction };
  }

  #comparePrediction(alpha: number, inputsDrifted: boolean): ColumnDrift[] {
    const { prediction, fittedPrediction, inSample, threshold } = this.#baseline;
    // A baseline with only one shape of predictions cannot tell drift from rows that the model has, or has not, seen.
    const lenient = inSample || (!fittedPrediction && !inputsDrifted);
    return prediction.flatMap((column, at) => {
      // How sure a model is depends on little else.
      if (column.name === 'confidence' && lenient) return [];
      // Another threshold gives other shares of the classes on the very same rows.
      if (column.name === 'prediction' && threshold !== undefined && threshold !== this.#model.output?.threshold)
        return [];
      const tally = this.#outputs[at];
      const current = tally instanceof NumericTally ? tally.cells : tally.levels;
      const expected = fittedPrediction ? nearestMixture(column, fittedPrediction[at], current) : column;
      return compare(expected, tally, { alpha, lenient });
    });
  }

  #countPending(): void {
    this.#inputs.forEach((tally, at) => {
      const parsed = this.#parsed[at];
      if (!parsed || parsed.pending.length === 0 || tally instanceof CategoryTally) return;
      tally.addAll(parsed.parser.read(stringColumn(parsed.pending.splice(0))));
    });
  }

  #addPrediction({ prediction, probabilities }: Prediction): void {
    const [predicted, probability] = this.#outputs;
    if (predicted instanceof NumericTally) predicted.add(Number(prediction ?? NaN));
    else predicted.add(prediction === null ? null : String(prediction));
    if (!(probability instanceof NumericTally)) return;
    const classes = this.#model.output?.classes ?? [];
    let watched = 0;
    for (let at = classes.length === 2 ? 1 : 0; at < classes.length; at++) {
      watched = Math.max(watched, probabilities?.[classes[at]] ?? NaN);
    }
    probability.add(watched);
  }
}
