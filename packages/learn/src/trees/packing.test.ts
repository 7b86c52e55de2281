import { Frame, Model, Pipeline, featureStages, vectorAssembler } from '@autopipe/core';
import { seededRandom } from '@autopipe/core/internal';
import { expect, test } from 'vitest';
import { findFlaw } from './ensemble.js';
import { gbtClassifier, gbtRegressor, randomForestClassifier, randomForestRegressor, treeStages } from './index.js';
import { buildEnsemble } from './nodes.js';
import { ensemblePacking } from './packing.js';
import { dense, fitState, mixed, table } from './tables.fixture.js';

const { pack, unpack } = ensemblePacking;

function fitted(stage, classes) {
  const { columns, label, weight } = mixed(600, classes);
  return fitState(stage, table(dense(columns, { 4: 5, 5: 40 }), { label, weight }));
}

test.each([
  ['boosting by leaves', gbtRegressor({ maxLeaves: 12, weightCol: 'weight', validationFraction: 0.2 }), 0],
  ['boosting of four classes', gbtClassifier({ maxLeaves: 9, compact: true }), 4],
  ['a forest of classes', randomForestClassifier({ maxDepth: 9 }), 3],
  ['trees of one leaf', randomForestRegressor({ maxDepth: 0 }), 0],
  ['no trees', gbtRegressor({ maxIter: 0 }), 0],
] as const)('%s is packed, and comes back as it was', async (_name, stage, classes) => {
  const state = await fitted(stage, classes);
  const packed = pack(state);
  expect(packed).not.toHaveProperty('child');
  expect(unpack(packed)).toEqual(state);
});

test("a tree whose cover is not the sum of its children's is left as it is", () => {
  const split = { cover: 5, feature: 0, gain: 1, left: 1, right: 2, missingLeft: true, threshold: 0 };
  const nodes = [split, { cover: 2, values: [1] }, { cover: 2, values: [2] }];
  expect(pack(buildEnsemble({ link: 'identity', numFeatures: 1, numOutputs: 1, trees: [{ nodes }] }))).toBeUndefined();
});

test('with any one number changed, it is refused or is still a sound ensemble of that size', async () => {
  const state = await fitted(gbtClassifier({ maxIter: 3, maxLeaves: 5 }), 3);
  const random = seededRandom(1);
  let refused = 0;
  for (let trial = 0; trial < 300; trial++) {
    const packed = structuredClone(pack(state));
    const arrays = Object.values(packed.nodes);
    const array = arrays[random.below(arrays.length)];
    array[random.below(array.length)] = [-1, 0, 1, 2, 2 ** 30][random.below(5)];
    let restored;
    try {
      restored = unpack(packed);
    } catch {
      // Refused at once.
    }
    if (!restored || findFlaw(restored)) refused++;
    else expect(restored.feature).toHaveLength(state.feature.length);
  }
  expect(refused).toBeGreaterThan(50);
});

test('a model file holds the packed trees, and opens to the same data', async () => {
  const rows = Array.from({ length: 200 }, (_, x) => ({ x, label: Math.sin(x / 9) }));
  const stages = [vectorAssembler({ inputCols: ['x'], outputCol: 'features' }), gbtRegressor({})];
  const model = await new Pipeline(stages).fit(Frame.fromRows(rows));
  const bytes = model.toBytes();
  expect(new TextDecoder().decode(bytes)).toContain('"isSplit"');
  expect(Model.fromBytes(bytes, [...featureStages, ...treeStages]).data).toEqual(model.data);
});
