// A booster's trees as the state of our boosting stages.
import { buildEnsemble, type EnsembleParts, type TreeEnsemble } from '@autopipe/learn/internal';
import { damaged, type Booster, type Tree } from './booster.js';

type Sums = Omit<EnsembleParts, 'numFeatures'>;

/** Our logistic link takes half the log odds, as Spark's does. */
const HALF = 0.5;

const weighted = (trees: readonly Tree[], weight: number): Sums['trees'] => trees.map((nodes) => ({ nodes, weight }));

/** The softmax of two sums is the sigmoid of their difference. */
function twoClasses({ outputs: [first, second], scale }: Booster): Sums {
  return {
    link: 'logistic',
    numOutputs: 1,
    base: [HALF * (second.base - first.base)],
    trees: [...weighted(first.trees, -HALF * scale), ...weighted(second.trees, HALF * scale)],
  };
}

/** Our rounds have one tree for each class in turn, and a leaf has a value for every class. */
function manyClasses({ library, outputs, scale, float32Sums }: Booster): Sums {
  const rounds = outputs[0].trees.length;
  if (outputs.some(({ trees }) => trees.length !== rounds)) throw damaged(library, 'a class lacks some of its trees');
  const zeros = outputs.map(() => 0);
  const feeding = (tree: Tree, output: number): Tree =>
    tree.map((node) => ('values' in node ? { ...node, values: zeros.with(output, node.values[0]) } : node));
  const trees = outputs[0].trees.flatMap((_, round) =>
    outputs.map(({ trees: own }, output) => feeding(own[round], output)),
  );
  const base = outputs.map((output) => output.base);
  return { link: 'softmax', numOutputs: outputs.length, base, trees: weighted(trees, scale), float32Sums };
}

function sumsOf(booster: Booster): Sums {
  const { library, link, outputs, scale, float32Sums } = booster;
  const outputsSuit = link === 'softmax' ? outputs.length > 1 : outputs.length === 1;
  if (!outputsSuit) throw damaged(library, 'its number of classes does not suit its objective');
  if (link === 'softmax') return outputs.length === 2 ? twoClasses(booster) : manyClasses(booster);
  const [{ base, trees }] = outputs;
  if (link !== 'binary') return { link, numOutputs: 1, base: [base], trees: weighted(trees, scale), float32Sums };
  return { link: 'logistic', numOutputs: 1, base: [HALF * base], trees: weighted(trees, HALF * scale), float32Sums };
}

export const ensembleOf = (booster: Booster): TreeEnsemble =>
  buildEnsemble({ ...sumsOf(booster), numFeatures: booster.features.length });
