import { AutopipeError, type Frame, type Model } from '@autopipe/core';
import { stagesOf, takeDoubles, yieldToEventLoop } from '@autopipe/core/internal';
import { spreadRows } from '@autopipe/profile/internal';
import { takeScored, type Scored } from '@autopipe/tuning/internal';
import { explain } from '../explain/index.js';
import { gainsCurve, thresholdTable } from './decisions.js';
import { effectOf, type Background } from './effect.js';
import { conformed, inputOf, type Input, type Roles } from './inputs.js';
import { worstSegments } from './segments.js';
import type { Effect, Insights, Segment } from './types.js';

export interface InsightSources {
  readonly target: string;
  /** Rows like those that the model is for, with their weights. */
  readonly rows: Background;
  /** What training took each column for. */
  readonly columns: readonly { readonly column: string; readonly role: string }[];
  /** The largest first. Without any, the model's own are used. */
  readonly importances: readonly { readonly column: string; readonly importance: number }[];
  /** Predictions for rows that they were not fitted on; and those rows, one for one, where they are at hand. */
  readonly unseen?: { readonly scored: Scored; readonly frame?: Frame };
  /** Asked before each effect. Under a time budget, the less important ones are left out. */
  readonly hasTime?: () => boolean;
  readonly signal?: AbortSignal;
}

const MOST_EFFECTS = 6;
/** A column with less than this share of the leading one's importance moves nothing that is worth a sentence. */
const LEAST_IMPORTANCE_SHARE = 0.005;
/** Each point of an effect walks about this many trees or columns. More rows steady its level, and hardly its shape. */
const WORK_PER_POINT = 100_000;
const BACKGROUND_ROWS = { fewest: 40, most: 200 };
/** The rows from which a column's usual values are taken, and those among which segments are looked for. */
const VALUE_ROWS = 4096;
const SEGMENT_ROWS = 5000;
const SEGMENT_COLUMNS = 40;

/** What a row costs to score, by the model's shape and not by the clock, so that the same seed gives the same figures. */
export function workPerRow(model: Model): number {
  const trees = stagesOf(model).map(
    ({ fitted }) => (fitted.state as { treeWeights?: Float64Array } | null)?.treeWeights?.length,
  );
  return trees.reduce((sum: number, count) => sum + (count ?? model.inputs.length), 0);
}

function rankedColumns(model: Model, given: InsightSources['importances']): InsightSources['importances'] {
  if (given.length > 0) return given;
  const { gain, coefficients } = explain(model).importances;
  return gain ?? coefficients ?? model.inputs.map(({ name }) => ({ column: name, importance: 1 }));
}

/** Rows are drawn in proportion to their weight, so that a few heavy ones are not missed. They then weigh the same. */
function drawRows({ frame, weight }: Background, size: number): Background {
  if (frame.numRows <= size) return { frame, weight };
  if (!weight) return { frame: frame.take(spreadRows(frame.numRows, size)) };
  const step = weight.reduce((sum, value) => sum + value, 0) / size;
  let row = 0;
  let passed = weight[0];
  const rows = new Int32Array(size).map((_, at) => {
    while (passed < (at + 0.5) * step && row < weight.length - 1) passed += weight[++row];
    return row;
  });
  return { frame: frame.take(rows) };
}

const inputsAmong = (model: Model, frame: Frame, names: readonly string[], roles: Roles): Input[] =>
  names.flatMap((name) => inputOf(model, frame, name, roles) ?? []);

async function effectsOf(
  model: Model,
  names: readonly string[],
  roles: Roles,
  sources: InsightSources,
): Promise<Effect[]> {
  const { rows, target, signal, hasTime = () => true } = sources;
  const values = conformed(model, rows.frame.take(spreadRows(rows.frame.numRows, VALUE_ROWS)));
  const size = Math.max(
    BACKGROUND_ROWS.fewest,
    Math.min(BACKGROUND_ROWS.most, Math.floor(WORK_PER_POINT / workPerRow(model))),
  );
  const drawn = drawRows(rows, size);
  const background = { ...drawn, frame: conformed(model, drawn.frame) };
  const effects: Effect[] = [];
  for (const input of inputsAmong(model, values, names.slice(0, 2 * MOST_EFFECTS), roles)) {
    await yieldToEventLoop();
    signal?.throwIfAborted();
    if (effects.length === MOST_EFFECTS || !hasTime()) break;
    try {
      const effect = effectOf(model, input, background, target);
      if (effect) effects.push(effect);
    } catch (error) {
      // A user's pipeline may refuse a value that lies between those it saw. The column then has no effect to show.
      if (!(error instanceof AutopipeError)) throw error;
    }
  }
  return effects;
}

function segmentsOf(
  model: Model,
  names: readonly string[],
  roles: Roles,
  { scored, frame }: NonNullable<InsightSources['unseen']>,
): Segment[] | undefined {
  const { prediction } = scored;
  if (!prediction || frame?.numRows !== prediction.length) return undefined;
  const rows = spreadRows(frame.numRows, SEGMENT_ROWS);
  const sample = takeScored(scored, rows);
  const areClasses = model.output?.classes !== undefined;
  const errors = takeDoubles(prediction, rows).map((predicted, row) =>
    areClasses ? Number(predicted !== sample.label[row]) : predicted - sample.label[row],
  );
  const inputs = inputsAmong(model, conformed(model, frame.take(rows)), names.slice(0, SEGMENT_COLUMNS), roles);
  return worstSegments(inputs, { errors, weight: sample.weight, areClasses });
}

function decisionsOf(
  { output }: Model,
  { label, probability, weight }: Scored,
): Pick<Insights, 'thresholds' | 'gains'> {
  const hasPositives = label.some((actual, row) => actual === 1 && (weight?.[row] ?? 1) > 0);
  if (probability?.length !== 2 || !hasPositives) return {};
  const chances = { label, probability: probability[1], weight };
  return { thresholds: thresholdTable(chances, output?.threshold ?? 0.5), gains: gainsCurve(chances) };
}

/** Which way the leading columns move the prediction, where the model is worst, and what each threshold would do. */
export async function insightsOf(model: Model, sources: InsightSources): Promise<Insights> {
  const { unseen } = sources;
  const roles = new Map(sources.columns.map(({ column, role }) => [column, role]));
  const isInput = new Set(model.inputs.map(({ name }) => name));
  const ranked = rankedColumns(model, sources.importances).filter(({ column }) => isInput.has(column));
  const least = Math.max(0, LEAST_IMPORTANCE_SHARE * (ranked.at(0)?.importance ?? 0));
  const leading = ranked.filter(({ importance }) => importance > least).map(({ column }) => column);
  const effects = await effectsOf(model, leading, roles, sources);
  if (!unseen) return { effects };
  await yieldToEventLoop();
  const segments = segmentsOf(
    model,
    ranked.map(({ column }) => column),
    roles,
    unseen,
  );
  return { effects, ...(segments && { segments }), ...decisionsOf(model, unseen.scored) };
}
