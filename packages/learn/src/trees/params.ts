import { column } from '@autopipe/core';
import * as z from 'zod';
import { monotoneParams } from '../monotone.js';
import { objectiveParams, type RegressionObjectiveName } from '../objectives/index.js';
import { MAX_DEPTH } from './ensemble.js';

const fraction = z.number().gt(0).max(1);
const IGNORED = 'Accepted for the sake of Spark pipelines. It has no effect here.';

export const treeParams = {
  maxDepth: z
    .int()
    .min(0)
    .max(MAX_DEPTH)
    .optional()
    .describe('Most splits from root to leaf. Default: 5, or no limit when maxLeaves is given.'),
  maxLeaves: z
    .int()
    .min(2)
    .max(2 ** 24)
    .optional()
    .describe('Grow each tree by its best split next, up to this many leaves.'),
  maxBins: z.int().min(2).default(32).describe('Most bins for a numeric feature. Categories are not limited by it.'),
  minInstancesPerNode: z.int32().min(1).default(1).describe('Fewest rows on each side of a split.'),
  minWeightFractionPerNode: z
    .number()
    .min(0)
    .lt(0.5)
    .default(0)
    .describe('Least share of the total weight on each side of a split.'),
  minInfoGain: z.number().min(0).default(0).describe('Least decrease in impurity for which a node is split.'),
  categorySmoothing: z
    .number()
    .min(0)
    .default(0)
    .describe("Rows' worth of the node's mean added to each category before they are put in order."),
  minCategoryCount: z
    .int32()
    .min(1)
    .default(1)
    .describe('Categories with fewer rows in a node go the way of missing and unseen values.'),
  ...monotoneParams,
  seed: z.number().optional().describe("Seed for sampling. Default: the fit's seed."),
  cacheNodeIds: z.boolean().default(false).describe(IGNORED),
  checkpointInterval: z.int().min(-1).default(10).describe(IGNORED),
  maxMemoryInMB: z.int().min(0).default(256).describe(IGNORED),
};

export const variance = { impurity: z.enum(['variance']).default('variance').describe('What a split lowers.') };
export const classImpurity = { impurity: z.enum(['gini', 'entropy']).default('gini').describe('What a split lowers.') };

const subsetStrategy = z
  .string()
  .refine(
    (text) => /^(auto|all|onethird|sqrt|log2|[1-9]\d*)$/i.test(text) || (Number(text) > 0 && Number(text) <= 1),
    "Give auto, all, onethird, sqrt, log2, a fraction such as '0.5' or a count such as '3'",
  )
  .describe("Features tried at each node: auto, all, onethird, sqrt, log2, a fraction ('0.5') or a count ('3').");

const sampling = {
  subsamplingRate: fraction.default(1).describe('Share of the rows drawn for each tree.'),
  featureFraction: fraction.default(1).describe('Share of the features drawn for each tree.'),
  extraTrees: z.boolean().default(false).describe('Try one random cut of each feature, not all of them.'),
};

const compact = z
  .boolean()
  .default(false)
  .describe('Round leaf values, covers and gains to a few bits as the trees grow, which about halves the model file.');

export const forestParams = {
  ...treeParams,
  compact,
  ...sampling,
  numTrees: z.int32().min(1).default(20).describe('Trees to grow.'),
  featureSubsetStrategy: subsetStrategy.default('auto'),
  bootstrap: z.boolean().default(true).describe('Draw rows with replacement.'),
};

export const boostingParams = {
  ...treeParams,
  compact,
  ...sampling,
  ...variance,
  maxIter: z.int32().min(0).default(20).describe('Most rounds of boosting.'),
  stepSize: fraction.default(0.1).describe('Learning rate.'),
  stepRule: z
    .enum(['spark', 'constant'])
    .optional()
    .describe(
      'spark: the first tree takes a full step, as in Spark. constant: every tree takes stepSize. Default: constant when maxLeaves is given.',
    ),
  featureSubsetStrategy: subsetStrategy.default('all'),
  categorySmoothing: treeParams.categorySmoothing
    .unwrap()
    .default(10)
    .describe(treeParams.categorySmoothing.description ?? ''),
  minHessian: z
    .number()
    .min(0)
    .default(0.001)
    .describe('Least sum of hessians on each side of a split, where the mean row weighs 1.'),
  validationIndicatorCol: column(
    'Column that is true for the rows to stop early on. No tree is grown on them.',
  ).optional(),
  validationFraction: z.number().gt(0).lt(1).optional().describe('Share of the rows to draw and stop early on.'),
  patience: z
    .int()
    .min(1)
    .optional()
    .describe('Rounds without improvement before stopping. Default: 1, or 20 with validationFraction.'),
  validationTol: z
    .number()
    .min(0)
    .optional()
    .describe(
      'Least relative fall in validation loss that is an improvement. Default: 0.01, or 0 with patience or validationFraction.',
    ),
};

const leafL2 = (usual: number): z.ZodDefault<z.ZodNumber> =>
  z.number().min(0).default(usual).describe('L2 penalty on leaf values, where the mean row weighs 1.');

export const boostedRegression = {
  lossType: z
    .enum(['squared', 'absolute'])
    .default('squared')
    .describe('Error to minimise. `objective` has more choices.'),
  ...objectiveParams,
  leafL2: leafL2(0),
};

export const boostedClassification = {
  lossType: z.enum(['logistic']).default('logistic').describe('Log loss, for any number of classes.'),
  leafL2: leafL2(1),
  smallGradient: z
    .number()
    .min(0)
    .max(0.5)
    .default(0)
    .describe('Rows whose probability is off by less than this are sampled, in proportion to their error.'),
};

/** The params that Spark's tree learners do not have. */
export const treeExtraParams: readonly string[] = [
  'maxLeaves',
  'categorySmoothing',
  'minCategoryCount',
  'featureFraction',
  'extraTrees',
  'stepRule',
  'minHessian',
  'validationFraction',
  'patience',
  'leafL2',
  'smallGradient',
  'objective',
  'quantile',
  'monotone',
  'compact',
];

type Values<Shape extends z.ZodRawShape> = z.output<z.ZodObject<Shape>>;

export type TreeParams = Values<typeof treeParams> & { readonly impurity: 'variance' | 'gini' | 'entropy' };
export type ForestParams = Values<typeof forestParams> & TreeParams;
export type BoostingParams = Values<typeof boostingParams> & {
  readonly lossType: 'squared' | 'absolute' | 'logistic';
  readonly objective?: RegressionObjectiveName;
  readonly quantile?: number;
  readonly leafL2: number;
  readonly smallGradient?: number;
};
