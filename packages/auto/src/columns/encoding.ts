// How a category reaches a learner: as its index, as one slot for each level, or as its mean target.
import { oneHotEncoder, stringIndexer, targetEncoder } from '@autopipe/core';
import { crossEncoder } from '../stages/columns/cross-encoder.js';
import { added, outputCount, type FeatureSet } from './feature.js';
import type { Needs, Parts } from './kind.js';
import { asGiven, fingerprint, joined, withId, type Prepared } from './prepared.js';

export type Category = NonNullable<Parts['categories']>[number];

/** Up to this many levels, every learner takes a category as it is. */
export const FEW_LEVELS = 32;
/** Trees split on subsets of levels only while each level has this many rows on average; beyond that they overfit. */
const ROWS_PER_LEVEL = 20;
/** With this many rows to a level, one row's label hardly moves the level's mean. */
const ROWS_TO_HIDE_IN = 100;
/** A tree's histogram has no more bins than this. */
const MAX_SPLIT_LEVELS = 255;
/** A linear model's time grows with the square of its slots. */
const MAX_ONE_HOT_LEVELS = 100;
/** A target encoding takes one column per class. */
const MAX_ENCODED_OUTPUTS = 8;
/** How many rows' weight the overall mean has in each level's mean, which is what pools the rare levels. */
const TARGET_SMOOTHING = 10;
/** Most combinations have one or two rows, which stronger smoothing would silence. */
const CROSS_SMOOTHING = 3;
/** More folds bring the training rows' means closer to those at scoring, and let more of a row's own label through. */
const ENCODING_FOLDS = 5;

export const canEncodeTarget = (set: FeatureSet): boolean => outputCount(set) <= MAX_ENCODED_OUTPUTS;

/** The training-only columns that target encoding averages: the label, or with several classes a 0/1 column for each. */
export function encodedLabels(set: FeatureSet): string[] {
  if (set.task !== 'multiclass') return [set.names.label];
  return canEncodeTarget(set) ? set.classes.map((_, at) => added(set.names, `is${at}`)) : [];
}

/**
 * `mean` is the mean target, out of fold. `known-mean` is in sample, for columns with many rows to a level on average:
 * folds would blur levels with like means into each other. A rare level there does see its own labels, smoothed.
 */
type Encoding = 'index' | 'one-hot' | 'mean' | 'known-mean' | 'many-mean' | 'none';

export function encodingOf(levels: number, set: FeatureSet, wanted: Needs['categories']): Encoding {
  if (wanted === 'one-hot') {
    if (levels <= MAX_ONE_HOT_LEVELS) return 'one-hot';
    return canEncodeTarget(set) ? 'many-mean' : 'none';
  }
  if (!canEncodeTarget(set)) return 'index';
  if (levels > FEW_LEVELS && (levels > MAX_SPLIT_LEVELS || set.rows < ROWS_PER_LEVEL * levels)) return 'many-mean';
  if (wanted === 'index' || levels <= 2) return 'index';
  return set.rows >= ROWS_TO_HIDE_IN * levels ? 'known-mean' : 'mean';
}

const indexOf = ({ names }: FeatureSet, column: string): string => added(names, 'index', column);

export function indexed(set: FeatureSet, id: string, columns: readonly string[]): Prepared {
  if (columns.length === 0) return asGiven([]);
  const outputCols = columns.map((column) => indexOf(set, column));
  const params = { inputCols: [...columns], outputCols, handleInvalid: 'keep' as const };
  return { stages: [stringIndexer(params, { id })], columns: outputCols };
}

/** The mean target of each level of these columns of indices. `tag` keeps apart the outputs of different calls. */
function targetEncoded(set: FeatureSet, indices: readonly string[], tag: string, outOfFold = true): Prepared {
  if (indices.length === 0) return asGiven([]);
  const { names, task } = set;
  const subjects = indices.map((index) => index.slice(index.indexOf(':') + 1));
  const perLabel = encodedLabels(set).map((labelCol, at): Prepared => {
    const kind = outputCount(set) > 1 ? `${tag}Mean${at}` : `${tag}Mean`;
    const outputCols = subjects.map((subject) => added(names, kind, subject));
    const stage = targetEncoder({
      inputCols: [...indices],
      outputCols,
      labelCol,
      weightCol: names.weight,
      targetType: task === 'regression' ? 'continuous' : 'binary',
      smoothing: TARGET_SMOOTHING,
      handleInvalid: 'keep',
      numFolds: outOfFold ? ENCODING_FOLDS : undefined,
    });
    return { stages: [withId(kind, stage)], columns: outputCols };
  });
  return joined(...perLabel);
}

export function oneHot(set: FeatureSet, columns: readonly string[]): Prepared {
  if (columns.length === 0) return asGiven([]);
  const inputCols = columns.map((column) => indexOf(set, column));
  const outputCols = columns.map((column) => added(set.names, 'is', column));
  // The last level is that of gaps and unseen values, which so become all zeros.
  return { stages: [withId('oneHot', oneHotEncoder({ inputCols, outputCols }))], columns: outputCols };
}

/** Categories that are already indexed: those that a learner takes as levels, and those that become numbers. */
export function encoded(
  set: FeatureSet,
  categories: readonly Category[],
  wanted: Needs['categories'],
): { levels: Prepared; means: Prepared } {
  const taking = (encoding: Encoding): string[] =>
    categories.filter(({ levels }) => encodingOf(levels, set, wanted) === encoding).map(({ column }) => column);
  const indices = (encoding: Encoding): string[] => taking(encoding).map((column) => indexOf(set, column));
  return {
    levels: joined(asGiven(indices('index')), oneHot(set, taking('one-hot'))),
    means: joined(
      targetEncoded(set, indices('mean'), 'few'),
      targetEncoded(set, indices('known-mean'), 'known', false),
      targetEncoded(set, indices('many-mean'), wanted === 'one-hot' ? 'linear' : 'many'),
    ),
  };
}

/** For each tuple of indexed categories: how often its levels occur together and their mean target. */
export function crossed(set: FeatureSet, tuples: NonNullable<Needs['crosses']>): Prepared {
  const { names } = set;
  const perTuple = tuples.map((tuple): Prepared => {
    const tag = fingerprint(tuple);
    const subject = tuple.join(' × ');
    const outputs = canEncodeTarget(set) ? outputCount(set) : 0;
    const params = {
      inputCols: tuple.map((name) => indexOf(set, name)),
      countCol: added(names, `count-${tag}`, subject),
      meanCols: Array.from({ length: outputs }, (_, at) => added(names, `mean${at}-${tag}`, subject)),
      labelCol: names.label,
      weightCol: names.weight,
      smoothing: CROSS_SMOOTHING,
      minCount: 1,
    };
    return { stages: [crossEncoder(params, { id: `cross:${tag}` })], columns: [params.countCol, ...params.meanCols] };
  });
  return joined(...perTuple);
}
