import { defineStage, Frame, pipeline, targetEncoder, vectorAssembler } from '@autopipe/core';
import { learnerStage } from '@autopipe/auto/internal';
import { crossValidator, regressionEvaluator, smote } from '@autopipe/tuning';
import { expect, test } from 'vitest';
import { fitOnSpark, predictOnSpark, profileOnSpark, trainOnSpark } from './index.js';

// A job that got as far as connecting would fail on this instead, and with another message.
const engine = 'no engine';
const assembler = vectorAssembler({ inputCols: ['x'], outputCol: 'features' });
const train = (options) => trainOnSpark('data.csv', { engine, target: 'y', ...options });
const fit = (...stages) => fitOnSpark(pipeline(stages), 'data.csv', { engine });

test.each([
  [{ model: 'gbt', params: { maxLeaves: 31 } }, 'cannot honour maxLeaves=31'],
  [{ model: 'gbt', params: { lossType: 'absolute', leafL2: 3 } }, 'cannot honour leafL2=3'],
  [{ model: 'forest', params: { maxDepth: 31 } }, 'cannot honour maxDepth=31'],
  [{ model: 'tree', params: { maxDept: 3 } }, 'maxDept'],
  [{ balance: 'smote' }, 'no SMOTE'],
  [{ objective: 'gamma' }, 'fits only the mean'],
  [{ monotone: { x: 'increasing' } }, 'no constraints'],
  [{ best: true }, 'no neural network'],
  [{ threads: 2 }, 'cannot honour threads'],
  [{ read: { skipFooter: 1 } }, 'cannot honour skipFooter'],
  [{ sample: 2 }, 'sample must be'],
  [{ model: 'gbt', params: { maxIter: 5 } }, 'The engine must be written as'],
])('train with %j stops before it connects', (options, message) => expect(train(options)).rejects.toThrow(message));

test('so does a stage, or one candidate of a grid, that Spark cannot fit', async () => {
  await expect(fit(targetEncoder({ inputCol: 'x', outputCol: 'z', numFolds: 5 }))).rejects.toThrow('numFolds=5');
  await expect(fit(assembler, smote({}))).rejects.toThrow('SMOTE');
  await expect(fit(defineStage({ ...assembler.definition, kind: 'Mine' })(assembler.given))).rejects.toThrow('Mine');
  const estimator = pipeline([assembler, learnerStage('forest', 'regression', {}, 'forest')]);
  const estimatorParamMaps = [{ forest: { numTrees: 5 } }, { forest: { extraTrees: true } }];
  const search = crossValidator({ estimator, estimatorParamMaps, evaluator: regressionEvaluator({}) });
  await expect(fitOnSpark(search, 'data.csv', { engine })).rejects.toThrow('extraTrees=true');
});

test('and data or an output that is not on the cluster', async () => {
  await expect(profileOnSpark('-', { engine })).rejects.toThrow('that the cluster reads');
  const rows = Frame.fromRows([1, 2, 3].map((x) => ({ x, label: 2 * x })));
  const model = await pipeline([assembler, learnerStage('linear', 'regression', {}, 'linear')]).fit(rows);
  await expect(predictOnSpark(model, 'data.csv', { engine, out: 'out.arrow' })).rejects.toThrow('ends in .parquet');
});
