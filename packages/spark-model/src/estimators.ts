import { AutopipeError, type Stage } from '@autopipe/core';
import { treeExtraParams } from '@autopipe/learn/internal';
import { counterpartOf } from './saved/classes.js';
import { sparkParams, type SparkParams } from './saved/stage.js';

export interface SparkEstimator {
  readonly className: string;
  /** The class of what it fits. */
  readonly modelClass: string;
  readonly params: SparkParams;
  /** The params that the user gave and Spark cannot honour. */
  readonly unsupported: string[];
}

const MAX_SPARK_DEPTH = 30;

/** The values of our own params that ask for what Spark does anyway. */
const asInSpark: Readonly<Record<string, unknown>> = {
  outputType: 'input',
  stepRule: 'spark',
  featureFraction: 1,
  extraTrees: false,
  categorySmoothing: 0,
  minCategoryCount: 1,
  minHessian: 0,
  leafL2: 0,
  smallGradient: 0,
};

const sparkLacks = (name: string, value: unknown): boolean =>
  treeExtraParams.includes(name) ||
  name === 'numFolds' ||
  name === 'outputType' ||
  (name === 'maxDepth' && Number(value) > MAX_SPARK_DEPTH);

/** What fits a stage on Spark, or `undefined` if the stage learns nothing. */
export function sparkEstimator({ definition, id, given, params }: Stage<unknown>): SparkEstimator | undefined {
  const { kind } = definition;
  if (!definition.fit && !definition.resample) return undefined;
  const counterpart = counterpartOf(kind);
  if (!counterpart?.estimator) {
    throw new AutopipeError('unsupported', `Spark has no stage that fits as ${kind} does.`, { stage: id ?? kind });
  }
  // Spark refuses a param beside the one that replaces it.
  const isReplaced = (name: string): boolean =>
    (name === 'threshold' && params.thresholds !== undefined) ||
    (name === 'numBuckets' && params.numBucketsArray !== undefined);
  const shared = Object.entries(params).filter(([name, value]) => !sparkLacks(name, value) && !isReplaced(name));
  return {
    className: counterpart.estimator,
    modelClass: counterpart.model,
    params: sparkParams(Object.fromEntries(shared)),
    unsupported: Object.entries(given as object)
      .filter(([name, value]) => value !== undefined && value !== asInSpark[name] && sparkLacks(name, value))
      .map(([name]) => name),
  };
}
