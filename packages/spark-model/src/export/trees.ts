// Spark's ensembles add up the trees, and SQL does the rest.
import {
  decisionTreeClassifier,
  decisionTreeRegressor,
  gbtClassifier,
  gbtRegressor,
  randomForestClassifier,
  randomForestRegressor,
} from '@autopipe/learn';
import { treeNodes, type TreeEnsemble } from '@autopipe/learn/internal';
import { sparkStage } from '../saved/stage.js';
import { sqlDouble } from '../sql/quoting.js';
import { setClasses, shares, sigmoid, softmax, type ClassifierParams } from './classes.js';
import { links, type RegressionLink } from './links.js';
import type { Plan } from './plan.js';
import { lowering, type Scope } from './scope.js';
import { treeTables, type TreeTables } from './tree-tables.js';
import { assemble, storedVector, type Vector } from './vectors.js';

interface Features {
  readonly featuresCol: string;
  readonly numFeatures: number;
  readonly copies: TreeTables['copies'];
}

const allTrees = (state: TreeEnsemble): number[] => [...state.treeWeights.keys()];

/** The features, followed by a copy of each one whose gaps must go left somewhere. */
function withCopies(plan: Plan, vector: Vector, state: TreeEnsemble): Features {
  const sentLeft = new Set<number>();
  for (const tree of allTrees(state)) {
    for (const node of treeNodes(state, tree)) {
      if ('feature' in node && node.missingLeft && !node.categories) sentLeft.add(node.feature);
    }
  }
  const slots = [...sentLeft].filter(vector.mayBeNaN).sort((a, b) => a - b);
  const filled = slots.map((slot) => plan.column(`nanvl(${vector.slot(slot)}, ${sqlDouble(-Infinity)})`));
  return {
    featuresCol: slots.length === 0 ? vector.column : assemble(plan, [...vector.parts, ...filled]),
    numFeatures: vector.size + slots.length,
    copies: new Map(slots.map((slot, at) => [slot, vector.size + at])),
  };
}

/** One output's base plus its trees. A GBTRegressionModel is just a weighted sum, so it serves for forests too. */
function outputSum(
  plan: Plan,
  { featuresCol, numFeatures, copies }: Features,
  state: TreeEnsemble,
  output: number,
): string {
  const trees = allTrees(state).filter((tree) => tree % state.numOutputs === output);
  const base = sqlDouble(state.base[output]);
  if (trees.length === 0) return plan.column(base);
  const leaf: TreeTables['leaf'] = ({ cover, values: { [output]: value } }) => ({
    value,
    stats: [cover, cover * value, cover * value * value],
  });
  const impurity = 'variance';
  const predictionCol = plan.name();
  const saved = {
    extra: { numFeatures, numTrees: trees.length },
    tables: treeTables({ state, trees, copies, impurity, leaf }),
  };
  plan.run(
    [featuresCol],
    [predictionCol],
    sparkStage('regression.GBTRegressionModel', { featuresCol, predictionCol, impurity }, saved),
  );
  return plan.column(`${base} + ${predictionCol}`);
}

const total = (values: readonly number[]): number => values.reduce((sum, value) => sum + value, 0);

/** A power of two that no leaf's weighted votes exceed, or `undefined` if every leaf casts just one vote. */
function voteScale(state: TreeEnsemble): number | undefined {
  let least = Infinity;
  let most = 0;
  for (const tree of allTrees(state)) {
    for (const node of treeNodes(state, tree)) {
      if (!('values' in node)) continue;
      const votes = state.treeWeights[tree] * total(node.values);
      least = Math.min(least, votes);
      most = Math.max(most, votes);
    }
  }
  return least > 1 - 1e-14 && most < 1 + 1e-14 ? undefined : 2 ** Math.ceil(Math.log2(most || 1));
}

/**
 * Spark's forest divides each leaf's votes by their sum, and ignores the trees' weights. Where that would change them,
 * a spare class brings every leaf up to the same sum.
 */
function voteSums(plan: Plan, { featuresCol, numFeatures, copies }: Features, state: TreeEnsemble): string[] {
  const trees = allTrees(state);
  const scale = voteScale(state);
  const leaf: TreeTables['leaf'] = ({ values }, tree) => {
    const stats = values.map((value) => state.treeWeights[tree] * value);
    return { stats: scale === undefined ? stats : [...stats, scale - total(stats)] };
  };
  const impurity = 'gini';
  const rawPredictionCol = plan.name();
  const numTrees = trees.length;
  const numClasses = state.numOutputs + Number(scale !== undefined);
  const params = { featuresCol, rawPredictionCol, probabilityCol: '', predictionCol: '', impurity, numTrees };
  const saved = {
    extra: { numFeatures, numClasses, numTrees },
    tables: treeTables({ state, trees, copies, impurity, leaf }),
  };
  plan.run(
    [featuresCol],
    [rawPredictionCol],
    sparkStage('classification.RandomForestClassificationModel', params, saved),
  );
  const votes = storedVector(plan, rawPredictionCol, numClasses, { dense: true });
  return Array.from(state.base, (base, k) =>
    plan.column(`${sqlDouble(base)} + ${votes.slot(k)} * ${sqlDouble(scale ?? 1)}`),
  );
}

function regress(scope: Scope, p: { featuresCol: string; predictionCol: string }, state: TreeEnsemble): void {
  const features = withCopies(scope.plan, scope.vector(p.featuresCol), state);
  scope.set(p.predictionCol, links[state.link as RegressionLink](outputSum(scope.plan, features, state, 0)), true);
}

function classify(scope: Scope, p: ClassifierParams & { featuresCol: string }, state: TreeEnsemble): void {
  const { plan } = scope;
  const features = withCopies(plan, scope.vector(p.featuresCol), state);
  if (state.link === 'votes') {
    const votes = voteSums(plan, features, state);
    setClasses(scope, p, votes, shares(plan, votes));
    return;
  }
  const sums = Array.from(state.base, (_, k) => outputSum(plan, features, state, k));
  if (state.link === 'logistic') setClasses(scope, p, [`-${sums[0]}`, sums[0]], sigmoid(`(2D * ${sums[0]})`));
  else setClasses(scope, p, sums, softmax(plan, sums));
}

export const treeLowerings = [
  lowering(decisionTreeRegressor, regress),
  lowering(randomForestRegressor, regress),
  lowering(gbtRegressor, regress),
  lowering(decisionTreeClassifier, classify),
  lowering(randomForestClassifier, classify),
  lowering(gbtClassifier, classify),
];
