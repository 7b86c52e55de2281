// Times onnxruntime-node on one row at a time: onnx-rows.js RUNTIME FOLDER. It prints microseconds a row.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';

const PASSES = 5;
/** The ONNX file compares in float32, so a few rows take another branch than in LightGBM. */
const MOST_MEAN_ERROR = 1e-3;

const [runtime, folder] = process.argv.slice(2);
const { InferenceSession, Tensor } = createRequire(join(runtime, 'package.json'))('onnxruntime-node');
const saved = JSON.parse(readFileSync(join(folder, 'rows.json'), 'utf8'));
const rows = saved.rows.map((row) => Float32Array.from(row, (value) => value ?? NaN));
// One thread is its quickest setting for a single row.
const session = await InferenceSession.create(join(folder, 'model.onnx'), {
  intraOpNumThreads: 1,
  logSeverityLevel: 3,
});

async function pass() {
  const start = performance.now();
  let error = 0;
  for (const [at, row] of rows.entries()) {
    const { probabilities } = await session.run({ input: new Tensor('float32', row, [1, row.length]) }, [
      'probabilities',
    ]);
    error += Math.abs(probabilities.data[1] - saved.answers[at]);
  }
  if (!(error / rows.length < MOST_MEAN_ERROR)) throw new Error('ONNX Runtime does not agree with LightGBM.');
  return (1000 * (performance.now() - start)) / rows.length;
}

const times = [];
while (times.length < PASSES) times.push(await pass());
console.log(times.sort((a, b) => a - b)[PASSES >> 1]);
