import { AutopipeError, Frame, type Model } from '@autopipe/core';
import { allRows, conform, deriveSeed, matchFields, seededRandom, takeColumn } from '@autopipe/core/internal';
import { computeMetric, scoreLabelled, takeScored, type Scored } from '@autopipe/tuning/internal';
import { columnsInUse, type Importance } from './importances.js';

export interface ImportanceOptions {
  /** Chooses the sample and the shuffles. Default 0. */
  readonly seed?: number;
  /** Stops the work between shuffles. */
  readonly signal?: AbortSignal;
  /** A longer frame is sampled down to this. Default 5,000. */
  readonly maxRows?: number;
  /** Shuffles per column. Default 3. */
  readonly repeats?: number;
  /** A column that says how much each row counts. */
  readonly weightCol?: string;
}

/** One column in another order. */
interface Shuffle {
  readonly name: string;
  readonly order: Int32Array;
}

/** Setting a model up costs as much as scoring hundreds of rows, so short frames are stacked, up to these sizes. */
const STACK = { rows: 4096, cells: 2 ** 21 };

/** A copy of the frame for each shuffle, one below another. */
function stacked(frame: Frame, shuffles: readonly Shuffle[]): Frame {
  const { numRows } = frame;
  const inOrder = Int32Array.from({ length: numRows * shuffles.length }, (_, at) => at % numRows);
  return new Frame(
    frame.data.map(([name, column]) => {
      if (!shuffles.some((shuffle) => shuffle.name === name)) {
        return [name, shuffles.length === 1 ? column : takeColumn(column, inOrder)];
      }
      const rows = inOrder.slice();
      for (const [at, shuffle] of shuffles.entries()) if (shuffle.name === name) rows.set(shuffle.order, at * numRows);
      return [name, takeColumn(column, rows)];
    }),
  );
}

/** The predictions under each shuffle. */
function scoreShuffles(score: (frame: Frame) => Scored, frame: Frame, shuffles: readonly Shuffle[]): Scored[] {
  const all = score(stacked(frame, shuffles));
  if (shuffles.length === 1) return [all];
  // Once rows are left out, the copies can no longer be told apart.
  if (all.label.length < frame.numRows * shuffles.length) return shuffles.map((one) => score(stacked(frame, [one])));
  return shuffles.map((_, at) =>
    takeScored(
      all,
      allRows(frame.numRows).map((row) => at * frame.numRows + row),
    ),
  );
}

/** An input that lies inside a column of objects gets a column of its own, so that it can be shuffled alone. */
function withNestedInputs(frame: Frame, { inputs }: Model): Frame {
  const matches = matchFields(inputs, frame.names);
  const nested = inputs.filter((_, at) => matches[at] === undefined);
  return nested.length === 0 ? frame : new Frame([...frame.data, ...conform(frame, nested).frame.data]);
}

/** How much the log loss, or for numbers the RMSE, rises when one column is shuffled. Give it rows that training did not see. */
export function permutationImportance(
  model: Model,
  frame: Frame,
  options: ImportanceOptions = {},
): Required<Importance>[] {
  const { seed = 0, maxRows = 5000, repeats = 3, weightCol } = options;
  for (const [param, value] of Object.entries({ maxRows, repeats })) {
    if (value >= 1 && (Number.isInteger(value) || param === 'maxRows')) continue;
    throw new AutopipeError('bad-param', `${param} must be a whole number from 1 up, not ${value}.`, { param });
  }
  const sample = frame.numRows > maxRows ? frame.sample(maxRows / frame.numRows, seed) : frame;
  const rows = withNestedInputs(sample, model);
  const metric = model.output?.task === 'regression' ? 'rmse' : 'logLoss';
  const score = (data: Frame): Scored => scoreLabelled(model, data, { weightCol }).scored;
  const intact = computeMetric(metric, score(rows));
  const orders = Array.from({ length: repeats }, (_, at) =>
    seededRandom(deriveSeed(seed, at)).shuffle(allRows(rows.numRows)),
  );
  const names = matchFields(model.inputs, rows.names) as string[];
  const inUse = columnsInUse(model);
  const shuffles = names.flatMap((name, at) => (inUse[at] ? orders.map((order) => ({ name, order })) : []));
  const stackSize = Math.max(1, Math.floor(Math.min(STACK.rows, STACK.cells / rows.names.length) / rows.numRows));
  const risesByName = new Map(names.map((name) => [name, [] as number[]]));
  for (let first = 0; first < shuffles.length; first += stackSize) {
    options.signal?.throwIfAborted();
    scoreShuffles(score, rows, shuffles.slice(first, first + stackSize)).forEach((scored, at) =>
      risesByName.get(shuffles[first + at].name)?.push(computeMetric(metric, scored) - intact),
    );
  }
  return model.inputs
    .map(({ name: column }, at) => {
      const rises = risesByName.get(names[at]) ?? [];
      const importance = rises.reduce((sum, rise) => sum + rise, 0) / repeats;
      const squares = rises.reduce((sum, rise) => sum + (rise - importance) ** 2, 0);
      return { column, importance, deviation: Math.sqrt(squares / Math.max(1, repeats - 1)) };
    })
    .sort((a, b) => b.importance - a.importance);
}
