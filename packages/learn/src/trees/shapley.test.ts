import { vectorAt } from '@autopipe/core/internal';
import { expect, test } from 'vitest';
import { FEATURES, plainChild, randomColumns, randomParts } from './ensembles.fixture.js';
import { gbtClassifier, randomForestClassifier } from './index.js';
import { buildEnsemble, type EnsembleParts, type TreeNode } from './nodes.js';
import { shapleyValues } from './shapley.js';
import { dense, fitState, mixed, outputsOf, sparse } from './tables.fixture.js';

/** The expected output when only the features in the bit mask `known` are known: the others follow the covers. */
function expected({ link, base, trees }: EnsembleParts, row: number[], known: number, output: number) {
  const walk = (nodes: readonly TreeNode[], node: TreeNode): number => {
    if ('values' in node) return node.values[output] / (link === 'votes' ? node.values.reduce((a, b) => a + b) : 1);
    if ((known >> node.feature) & 1) return walk(nodes, nodes[plainChild(node, row[node.feature])]);
    return [nodes[node.left], nodes[node.right]].reduce(
      (sum, side) => sum + (side.cover / node.cover) * walk(nodes, side),
      0,
    );
  };
  const sum = trees.reduce((total, { nodes, weight }) => total + weight! * walk(nodes, nodes[0]), base![output]);
  return link === 'logistic'
    ? 2 * sum
    : link === 'votes'
      ? sum / trees.reduce((total, { weight }) => total + weight!, 0)
      : sum;
}

const factorial = (n: number): number => (n < 2 ? 1 : n * factorial(n - 1));

function bruteForce(value: (known: number) => number, feature: number) {
  let sum = 0;
  for (let known = 0; known < 2 ** FEATURES; known++) {
    if ((known >> feature) & 1) continue;
    const size = known.toString(2).replaceAll('0', '').length;
    sum +=
      ((factorial(size) * factorial(FEATURES - size - 1)) / factorial(FEATURES)) *
      (value(known | (1 << feature)) - value(known));
  }
  return sum;
}

test.each([
  ['identity', 'value', dense],
  ['logistic', 'logOdds', sparse],
  ['softmax', 'logOdds', dense],
  ['votes', 'probability', dense],
] as const)('for %s, contributions are the Shapley values over all subsets of features', (link, scale, vectorOf) => {
  for (const depth of [1, 3, 8]) {
    const [parts, columns] = [randomParts(depth, link, depth), randomColumns(depth, 4)];
    const contributions = shapleyValues(buildEnsemble(parts), vectorOf(columns));
    expect([contributions.scale, contributions.outputs.length]).toEqual([scale, parts.numOutputs]);
    contributions.outputs.forEach(({ base, values }, output) => {
      for (let row = 0; row < 4; row++) {
        const worth = Array.from({ length: 2 ** FEATURES }, (_, known) =>
          expected(
            parts,
            columns.map((column) => column[row]),
            known,
            output,
          ),
        );
        expect(base).toBeCloseTo(worth[0], 11);
        expect(vectorAt(values, row)).toEqual(
          columns.map((_, feature) =>
            expect.closeTo(
              bruteForce((known) => worth[known], feature),
              11,
            ),
          ),
        );
      }
    });
  }
});

test('a row has the same values in any block, with more classes than one word of bits holds', async () => {
  const state = await fitState(randomForestClassifier({ numTrees: 2, maxDepth: 12 }), mixed(1000, 40).frame);
  const { columns } = mixed(130, 40, 9);
  const all = shapleyValues(state, dense(columns)).outputs;
  const last = shapleyValues(state, dense(columns.map((column) => column.slice(129)))).outputs;
  const { probability } = outputsOf(randomForestClassifier({}), state, dense(columns));
  all.forEach(({ base, values }, k) => {
    expect(vectorAt(values, 129)).toEqual(vectorAt(last[k].values, 0));
    probability[k].forEach((p, row) =>
      expect(vectorAt(values, row).reduce((sum, value) => sum + value, base)).toBeCloseTo(p, 12),
    );
  });
});

test.each([
  ['log-odds', gbtClassifier({ maxLeaves: 31 }), (p: number) => Math.log(p / (1 - p))],
  ['probability', randomForestClassifier({ maxDepth: 30 }), (p: number) => p],
] as const)("a fitted model's contributions add up to the second class's %s", async (_name, stage, scale) => {
  const state = await fitState(stage, mixed(2000, 2).frame);
  const features = dense(mixed(20, 2, 9).columns);
  const { outputs } = stage.definition.contributions!(
    { features: { ...features, name: 'features', sources: [] } },
    state,
    stage.params,
  );
  expect(outputs).toHaveLength(1);
  outputsOf(stage, state, features).probability[1].forEach((p, row) => {
    expect(vectorAt(outputs[0].values, row).reduce((sum, value) => sum + value, outputs[0].base)).toBeCloseTo(
      scale(p),
      10,
    );
  });
});
