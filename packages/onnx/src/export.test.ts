// ONNX Runtime itself runs in interop/onnx. These need only Node.
import { readFileSync } from 'node:fs';
import { autoStages, wordFeatures } from '@autopipe/auto/stages';
import { featureHasher, featureStages, Frame, pipeline, vectorAssembler, type Notice } from '@autopipe/core';
import { withRanges } from '@autopipe/core/internal';
import * as learn from '@autopipe/learn';
import { expect, test } from 'vitest';
import { expectScores, fingerprint, type Answer } from './answers.fixture.js';
import { savedAnswersFile, savedCases } from './cases.fixture.js';
import { onnxModelBytes } from './export.js';
import { lowerings } from './stages/index.js';

const saved: Record<string, Answer & { file: string }> = JSON.parse(readFileSync(savedAnswersFile, 'utf8'));

test.each(Object.keys(savedCases))('%s gives the file that ONNX Runtime scored as we do', (name) => {
  const { model, table } = savedCases[name];
  const advice = 'If the graph was meant to change, run interop/onnx with UPDATE_ONNX=1';
  expect(fingerprint(onnxModelBytes(model)), advice).toBe(saved[name].file);
  expectScores(model, table, saved[name]);
});

test('every stage has a lowering, but for those that take text apart or hash', () => {
  const learners = Object.values(learn).filter((value) => 'definition' in value);
  const kinds = [...featureStages, ...autoStages, ...learners].map(({ definition }) => definition.kind);
  const lowered = new Set(lowerings.map(({ kind }) => kind));
  expect(kinds.filter((kind) => !lowered.has(kind)).sort()).toEqual(['FeatureHasher', 'WordFeatures']);
});

const frame = Frame.fromColumns({
  note: ['a b', 'b c', 'a c'],
  shop: ['x', 'y', 'x'],
  prediction: [1, 2, 4],
  label: [1, 2, 3],
});
const regressor = (...inputCols: string[]) => [
  vectorAssembler({ inputCols, outputCol: 'features' }),
  learn.linearRegression({ predictionCol: 'fitted', regParam: 0.1 }),
];

test('a refusal names every column, and how to train without them', async () => {
  const words = wordFeatures({ inputCol: 'note', outputCol: 'words', minCount: 1 });
  const hashed = featureHasher({ inputCols: ['shop'], outputCol: 'hashed', numFeatures: 4 });
  const model = await pipeline([words, hashed, ...regressor('words', 'hashed')]).fit(frame);
  expect(() => onnxModelBytes(model)).toThrow(
    expect.objectContaining({
      code: 'unsupported',
      message: expect.stringMatching(/words or hash values.*"note", "shop".*`drop: \["note"\]` and `drop: \["shop"\]`/),
    }),
  );
});

test('a column with the name of an output is refused', async () => {
  const model = await pipeline(regressor('prediction')).fit(frame);
  expect(() => onnxModelBytes(model)).toThrow('"prediction" has the name of an output');
});

test('a model without a learner is refused', async () => {
  const model = await pipeline(regressor('prediction').slice(0, 1)).fit(frame);
  expect(() => onnxModelBytes(model)).toThrow(expect.objectContaining({ code: 'no-prediction' }));
});

test('ranges are named when they are left behind', () => {
  const model = withRanges(savedCases.regression.model, { scores: Float64Array.of(-1, 1), rows: 100 });
  const notices: Notice[] = [];
  onnxModelBytes(model, { interval: 0.9, onNotice: (notice) => notices.push(notice) });
  expect(notices).toEqual([]);
  onnxModelBytes(model, { onNotice: (notice) => notices.push(notice) });
  expect(notices).toMatchObject([{ code: 'left-behind' }]);
});
