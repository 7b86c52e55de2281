// The baseline of a whole model, from a table in memory.
import { AutopipeError, type Column, type Frame, type Model, type ModelOutput } from '@autopipe/core';
import { annotateModel, atOnce, conform, mapSteps, takeColumn, type Steps } from '@autopipe/core/internal';
import { hashText } from '../counting/hash.js';
import { countTexts } from '../counting/texts.js';
import { sum } from '../counting/top.js';
import { spreadRows } from '../sampling.js';
import type { Baseline, CategoricalBaseline, ColumnBaseline } from './baseline.js';
import { baselineOf, baselineOfLevels, baselineOfNumbers } from './build.js';
import { CategoryTally } from './category-tally.js';
import { numberParser } from './parsed.js';
import { seenFilter } from './seen.js';
import {
  classCounts,
  driftKind,
  levelsOf,
  numbersOf,
  predictionsIn,
  watchedProbability,
  type Predictions,
} from './values.js';
import { vocabularyOf } from './words.js';

/** More rows than these would sharpen the baseline far beyond any drift that counts. */
const MOST_ROWS = 65_536;
/** A wide table gives fewer, down to what is still several times finer than such drift. */
const MOST_CELLS = 2 ** 21;
const FEWEST_ROWS = 8192;
/** Splitting into words and scoring cost far more a row than counting does. */
const WORD_ROWS = 8192;
const SCORED_ROWS = 4096;
/** Text is compared by its words when this share of its values occurs once, and a value has this many words. */
const SINGLES_SHARE = 0.05;
const WORDS_PER_ROW = 1.5;
/** With this share, a column is free text or names its rows, and none of its values is stored as text. */
const PRIVATE_SINGLES_SHARE = 0.5;
/** A word is stored as text only if it is as common as this, so that a name in many rows of a large table is not. */
const LABELLED_WORD_SHARE = 0.01;

function wordBaseline(name: string, column: Column): CategoricalBaseline | undefined {
  const sample = takeColumn(column, spreadRows(column.length, WORD_ROWS));
  const { picked, rowsWith, wordsPerRow } = vocabularyOf(countTexts(sample));
  if (wordsPerRow < WORDS_PER_ROW) return undefined;
  const rows = sum(picked.counts);
  const words = baselineOfLevels(name, rows, picked);
  return {
    ...words,
    labels: words.labels.filter((_, at) => words.counts[at] >= LABELLED_WORD_SHARE * rows),
    seen: seenFilter(Array.from(rowsWith.keys(), (word) => hashText(word))),
    expectedUnseen: picked.texts.filter((word) => rowsWith.get(word) === 1).length,
  };
}

function columnBaseline(name: string, column: Column): ColumnBaseline {
  const kind = driftKind(column.type);
  if (kind !== 'categorical') return baselineOfNumbers(name, numbersOf(column), kind);
  const levels = baselineOfLevels(name, column.length, levelsOf(column));
  const singles = levels.expectedUnseen / (levels.rows - levels.missing);
  const words = column.type === 'string' && singles > SINGLES_SHARE ? wordBaseline(name, column) : undefined;
  const labels = singles > PRIVATE_SINGLES_SHARE ? [] : levels.labels;
  return { ...levels, labels, ...(words && { words }) };
}

function predictionBaselines({ classes }: ModelOutput, { prediction, probabilities }: Predictions): ColumnBaseline[] {
  if (!classes) return [baselineOfNumbers('prediction', prediction)];
  const predicted = baselineOfLevels('prediction', prediction.length, classCounts(prediction, classes));
  if (!probabilities) return [predicted];
  const name = classes.length === 2 ? `probability_${classes[1]}` : 'confidence';
  return [predicted, baselineOfNumbers(name, watchedProbability(probabilities))];
}

/** Other predictions in the cells or levels of `like`. Counts of classes are scaled to its rows. */
function recounted(
  like: ColumnBaseline,
  classes: readonly string[],
  { prediction, probabilities }: Predictions,
): ColumnBaseline {
  if (like.kind !== 'categorical') {
    return baselineOfNumbers(
      like.name,
      probabilities ? watchedProbability(probabilities) : prediction,
      like.kind,
      like,
    );
  }
  const tally = new CategoryTally(like);
  tally.addAll(classCounts(prediction, classes), prediction.length);
  const scale = (like.rows - like.missing) / Math.max(1, prediction.length - tally.missing);
  return {
    ...like,
    counts: tally.levels.map((count) => count * scale),
    pools: tally.pools.map((count) => count * scale),
    expectedUnseen: Math.max(like.expectedUnseen, tally.unseen * scale),
  };
}

/**
 * `frame` is the whole training table. `unseen` are predictions for rows that the model which made them was not fitted
 * on; without them, only a large shift in the prediction counts as drift.
 */
export function* modelBaseline(model: Model, frame: Frame, unseen?: Predictions): Steps<Baseline> {
  const { inputs, output } = model;
  const rows = Math.max(FEWEST_ROWS, Math.min(MOST_ROWS, Math.floor(MOST_CELLS / inputs.length)));
  const sample = (most: number): Frame =>
    conform(frame.numRows > most ? frame.take(spreadRows(frame.numRows, most)) : frame, inputs).frame;
  const columns = yield* mapSteps(sample(rows).data, ([name, column]) => {
    const parser = numberParser(model, name);
    return parser ? baselineOfNumbers(name, parser.read(column)) : columnBaseline(name, column);
  });
  if (!output) return baselineOf(columns);

  const fitted = predictionsIn(model.score(sample(SCORED_ROWS)), output);
  const prediction = predictionBaselines(output, unseen ?? fitted);
  return {
    ...baselineOf(columns, prediction, !unseen),
    ...(unseen && { fittedPrediction: prediction.map((like) => recounted(like, output.classes ?? [], fitted)) }),
    ...(output.threshold !== undefined && { threshold: output.threshold }),
  };
}

export interface BaselineOptions {
  /**
   * Held-out or out-of-fold predictions, with the columns that `model.score` adds. Without them the model scores its own
   * training rows, and then only a large shift in its predictions counts as drift.
   */
  readonly predictions?: Frame;
}

/** The same model with a summary of `frame`, usually its training data, for `drift` to compare new data with. */
export function withBaseline(model: Model, frame: Frame, { predictions }: BaselineOptions = {}): Model {
  if (frame.numRows === 0) throw new AutopipeError('no-rows', 'A drift baseline needs at least one row.');
  const unseen = predictions && model.output && predictionsIn(predictions, model.output);
  return annotateModel(model, { baseline: atOnce(modelBaseline(model, frame, unseen)) });
}
