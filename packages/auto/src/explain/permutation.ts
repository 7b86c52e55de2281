import { AutopipeError, type Frame, type Model } from '@autopipe/core';
import { allRows, deriveSeed, matchFields, seededRandom, takeColumn } from '@autopipe/core/internal';
import { computeMetric, scoreLabelled } from '@autopipe/tuning/internal';

export interface Importance {
  readonly column: string;
  readonly importance: number;
  /** For permutation importance: the standard deviation over the repeats. */
  readonly deviation?: number;
}

export interface ImportanceOptions {
  readonly seed?: number;
  readonly signal?: AbortSignal;
  /** A longer frame is sampled down to this. Default 5,000. */
  readonly maxRows?: number;
  /** Shuffles per column. Default 3. */
  readonly repeats?: number;
}

/** How much the log loss, or for numbers the RMSE, rises when one column is shuffled. Give it rows that training did not see. */
export function permutationImportance(
  model: Model,
  frame: Frame,
  options: ImportanceOptions = {},
): Required<Importance>[] {
  const { seed = 0, maxRows = 5000, repeats = 3 } = options;
  for (const [param, value] of Object.entries({ maxRows, repeats })) {
    if (value >= 1 && (Number.isInteger(value) || param === 'maxRows')) continue;
    throw new AutopipeError('bad-param', `${param} must be a whole number from 1 up, not ${value}.`, { param });
  }
  const rows = frame.numRows > maxRows ? frame.sample(maxRows / frame.numRows, seed) : frame;
  const metric = model.output?.task === 'regression' ? 'rmse' : 'logLoss';
  const lossOn = (data: Frame): number => computeMetric(metric, scoreLabelled(model, data).scored);
  const intact = lossOn(rows);
  const orders = Array.from({ length: repeats }, (_, at) =>
    seededRandom(deriveSeed(seed, at)).shuffle(allRows(rows.numRows)),
  );
  const names = matchFields(model.inputs, rows.names) as string[];
  return model.inputs
    .map(({ name: column }, at) => {
      options.signal?.throwIfAborted();
      const rises = orders.map(
        (order) => lossOn(rows.withColumn(names[at], takeColumn(rows.column(names[at]), order))) - intact,
      );
      const importance = rises.reduce((sum, rise) => sum + rise, 0) / repeats;
      const squares = rises.reduce((sum, rise) => sum + (rise - importance) ** 2, 0);
      return { column, importance, deviation: Math.sqrt(squares / Math.max(1, repeats - 1)) };
    })
    .sort((a, b) => b.importance - a.importance);
}
