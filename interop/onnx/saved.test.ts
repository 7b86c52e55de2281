// The cases whose answers packages/onnx keeps for its own tests. UPDATE_ONNX=1 saves them again.
import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { expectScores, fingerprint } from '../../packages/onnx/src/answers.fixture.js';
import { savedAnswersFile, savedCases } from '../../packages/onnx/src/cases.fixture.js';
import { onnxModelBytes } from '../../packages/onnx/src/index.js';
import { askRuntime } from './runtime.fixture.js';

test('ONNX Runtime scores imported models as we do', async () => {
  const answers = await askRuntime(savedCases);
  expect(Object.keys(answers)).toEqual(Object.keys(savedCases));
  const saved = Object.entries(savedCases).map(([name, { model, table }]) => {
    expectScores(model, table, answers[name]);
    return [name, { file: fingerprint(onnxModelBytes(model)), outputs: answers[name].outputs }];
  });
  if (process.env.UPDATE_ONNX) writeFileSync(savedAnswersFile, `${JSON.stringify(Object.fromEntries(saved))}\n`);
});
