// Takes out of a fitted model the words and the rare levels that it has no use for, since they may name people.
import { doubleColumn, type Frame, type VectorColumn } from '@autopipe/core';
import {
  hiddenLabel,
  levelMatcher,
  pairsOf,
  runStages,
  stagesFor,
  toDense,
  type FittedStage,
} from '@autopipe/core/internal';
import { slotUseOf, type SlotUse } from './slot-use.js';
import { looksLikeAddress, textCounts } from './texts.js';

/** A level in this many rows names no one. It stays, so that a form can offer it and a respelling can be matched to it. */
const COMMON_ROWS = 10;
/** Levels that are tried at once. Each takes a row of every feature. */
const LEVELS_PER_TRY = 1024;

interface Fitted {
  /** The stages that lead to the learners' features. */
  readonly preparation: readonly FittedStage[];
  readonly learners: readonly SlotUse[];
  readonly frame: Frame;
}

export const labelsOf = ({ definition, fitted }: FittedStage): readonly (readonly string[])[] | undefined =>
  definition.kind === 'StringIndexer' ? (fitted.state as { labelsArray: string[][] }).labelsArray : undefined;

export const wordsOf = ({ definition, fitted }: FittedStage): readonly string[] | undefined =>
  definition.kind === 'WordFeatures' ? (fitted.state as { words: string[] }).words : undefined;

/** The slots keep their places. No token begins with a space, and Spark needs the words to differ. */
function usedWords(words: readonly string[], outputCol: unknown, { preparation, learners, frame }: Fitted): string[] {
  const empty = runStages(preparation, frame.take(0)).frame;
  const sizeOf = (name: string): number => {
    const column = empty.column(name);
    return column.type === 'vector' ? column.size : 1;
  };
  const readers = learners.flatMap((learner) => {
    const assembler = preparation.find(({ params }) => params.outputCol === learner.featuresCol);
    const inputs = (assembler?.params.inputCols ?? []) as string[];
    const place = inputs.findIndex((name) => name === outputCol);
    return place < 0 ? [] : [{ learner, first: inputs.slice(0, place).reduce((sum, name) => sum + sizeOf(name), 0) }];
  });
  const isUsed = (at: number): boolean => readers.some(({ learner, first }) => learner.reads(first + at));
  return words.map((word, at) => (readers.length === 0 || isUsed(at) ? word : ` ${at}`));
}

/** The features of copies of one row that differ only in a column of indices. */
function featuresAt(indices: readonly number[], indexer: FittedStage, indexCol: string, model: Fitted): Frame {
  const after = 1 + model.preparation.findIndex(({ id }) => id === indexer.id);
  const { frame } = runStages(model.preparation.slice(0, after), model.frame.take(new Int32Array(indices.length)));
  const { attributes } = frame.column(indexCol);
  const varied = frame.withColumn(indexCol, { ...doubleColumn(Float64Array.from(indices)), attributes });
  return runStages(model.preparation.slice(after), varied).frame;
}

/** Those of the levels that no learner tells from an unseen one. */
function likeUnseen(
  levels: readonly number[],
  unseen: number,
  features: (indices: number[]) => Frame,
  model: Fitted,
): number[] {
  const found: number[] = [];
  for (let start = 0; start < levels.length; start += LEVELS_PER_TRY) {
    const some = levels.slice(start, start + LEVELS_PER_TRY);
    const frame = features([...some, unseen]);
    const vectors = model.learners.map(({ featuresCol }) => toDense(frame.column(featuresCol) as VectorColumn).slots);
    const matters = (row: number): boolean =>
      model.learners.some((learner, at) =>
        vectors[at].some(
          (values, slot) =>
            !Object.is(values[row], values[some.length]) && learner.tellsApart(slot, values[row], values[some.length]),
        ),
      );
    found.push(...some.filter((_, row) => !matters(row)));
  }
  return found;
}

function usedLabels(indexer: FittedStage, at: number, labels: readonly string[], model: Fitted): readonly string[] {
  const { inputCols, outputCols } = pairsOf(indexer.params);
  const indexCol = outputCols[at];
  if (!model.frame.has(inputCols[at]) || model.frame.column(inputCols[at]).type !== 'string') return labels;

  // What a level does in a cross depends on the row's other levels.
  const isCrossed = model.preparation.some(
    ({ definition, params }) => definition.kind === 'CrossEncoder' && (params.inputCols as string[]).includes(indexCol),
  );
  if (isCrossed) return labels;
  const counts = textCounts(model.frame.column(inputCols[at]), Infinity);
  const isPrivate = (label: string): boolean => (counts.get(label) ?? 0) < COMMON_ROWS || looksLikeAddress(label);
  const rare = [...labels.keys()].filter((level) => isPrivate(labels[level]));
  const unused = new Set(
    likeUnseen(rare, labels.length, (indices) => featuresAt(indices, indexer, indexCol, model), model),
  );
  // Without its own label, `red` would be taken for a respelling of `Red`.
  const respelled = levelMatcher(labels.filter((_, level) => !unused.has(level)));
  const hidden = new Set<string>();
  return labels.map((label, level) => {
    if (!unused.has(level) || respelled(label) !== undefined || hidden.has(hiddenLabel(label))) return label;
    hidden.add(hiddenLabel(label));
    return hiddenLabel(label);
  });
}

/**
 * The same stages without the words that no learner reads, and with a hash for each rare level that acts as an unseen one
 * does. No prediction changes, here or exported, and a level that training saw is still not reported as unseen. `frame`
 * holds the rows that the stages were fitted on, or more.
 */
export function pruneFeatures(stages: readonly FittedStage[], frame: Frame): FittedStage[] {
  const isTextual = (stage: FittedStage): boolean => (labelsOf(stage) ?? wordsOf(stage)) !== undefined;
  if (frame.numRows === 0 || !stages.some(isTextual)) return [...stages];
  const learners = stages.flatMap((stage) => slotUseOf(stage) ?? []);
  const { stages: preparation } = stagesFor(
    stages,
    learners.map(({ featuresCol }) => featuresCol),
  );
  const model = { preparation, learners, frame };
  return stages.map((stage) => {
    // A stage that was narrowed also feeds something other than a learner.
    if (!preparation.includes(stage)) return stage;
    const words = wordsOf(stage);
    if (words) return { ...stage, fitted: { state: { words: usedWords(words, stage.params.outputCol, model) } } };
    const labelsArray = labelsOf(stage)?.map((labels, at) => usedLabels(stage, at, labels, model));
    return labelsArray ? { ...stage, fitted: { state: { labelsArray } } } : stage;
  });
}
