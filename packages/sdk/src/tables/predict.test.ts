import { createHash } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Frame, Model, pipeline, vectorAssembler, type Notice } from '@autopipe/core';
import { share } from '@autopipe/core/threads';
import { linearRegression } from '@autopipe/learn';
import { describe, expect, onTestFinished, test } from 'vitest';
// Workers load the build, so the job must come from it too.
import { predictTable, readTable, type OutputFormat, type PredictTableOptions } from '../../dist/index.js';

const training = Frame.fromRows([1, 2, 3, 4].map((x) => ({ x: x + 0.5, y: 2 * x + 1 })));
const model = await pipeline([
  vectorAssembler({ inputCols: ['x'], outputCol: 'features', handleInvalid: 'skip' }),
  linearRegression({ labelCol: 'y' }),
]).fit(training);

async function scored(data: Uint8Array, format: OutputFormat, options: Partial<PredictTableOptions> = {}) {
  const pieces: Uint8Array[] = [];
  const notices: Notice[] = [];
  const out = { format, write: (bytes: Uint8Array) => void pieces.push(bytes) };
  const { rows } = await predictTable(model, data, { ...options, out, onNotice: (notice) => notices.push(notice) });
  return { rows, notices, bytes: Buffer.concat(pieces) };
}

describe('a table that is large enough for workers', () => {
  const ROWS = 90_000;
  const note = 'n'.repeat(190);
  const lines = Array.from(
    { length: ROWS },
    (_, row) => `${row},${row % 40_000 === 39_999 ? 'oops' : row / 8},${note}`,
  );
  const data = Buffer.from(`id,x,note\n${lines.join('\n')}`);
  const digest = ({ bytes, ...rest }: Awaited<ReturnType<typeof scored>>) => [
    createHash('sha1').update(bytes).digest('hex'),
    rest,
  ];

  test.each(['csv', 'parquet'] as const)(
    'gives the same %s and the same notices on any number of threads',
    async (format) => {
      const alone = await scored(data, format, { threads: 1 });
      expect(digest(await scored(data, format, { threads: 3 }))).toEqual(digest(alone));
      const frame = await readTable(alone.bytes, { threads: 1 });
      expect(frame.values('id').every((id, row) => id === row) && frame.numRows).toBe(ROWS);
      expect(frame.values('prediction')[ROWS - 1]).toBeCloseTo((ROWS - 1) / 4, 5);
      const unparsed = alone.notices.find(({ code }) => code === 'unparsed');
      expect([unparsed?.count, unparsed?.message]).toEqual([2, expect.stringMatching(/"oops" in row 40,?000/)]);
    },
    120_000,
  );

  test('gives a file on disk the same bytes, though each piece is freed once it is written', async () => {
    const folder = mkdtempSync(join(tmpdir(), 'autopipe-predict-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    await predictTable(model, data, { out: join(folder, 'scored.csv'), threads: 2 });
    expect(readFileSync(join(folder, 'scored.csv')).equals((await scored(data, 'csv')).bytes)).toBe(true);
  }, 120_000);

  test('is scored by a model whose state lies in shared memory, as a fit on threads may leave it', async () => {
    const [assembler, learner] = model.data.stages;
    const state = learner.state as { coefficients: Float64Array };
    const stages = [assembler, { ...learner, state: { ...state, coefficients: share(state.coefficients) } }];
    const shared = Model.fromData({ ...model.data, stages }, [vectorAssembler, linearRegression]);
    const out = { format: 'csv', write() {} } as const;
    expect(await predictTable(shared, data, { out, threads: 2 })).toEqual({ rows: ROWS });
  }, 120_000);

  test('stops when it is aborted', async () => {
    const controller = new AbortController();
    const options = { threads: 2, signal: controller.signal, onRows: () => controller.abort() };
    await expect(scored(data, 'csv', options)).rejects.toMatchObject({ name: 'AbortError' });
  }, 120_000);
});

test('warnings come by kind and then by column, wherever in the table each was first met', async () => {
  const rows = Array.from({ length: 3000 }, () => '2.5,1')
    .with(0, 'Infinity,1')
    .with(2999, ',1');
  const { notices } = await scored(Buffer.from(`x,other\n${rows.join('\n')}`), 'csv');
  expect(notices.map(({ code }) => code)).toEqual(['missing', 'infinite', 'skipped']);
});

test('a range is refused before anything is written, if the model has none or the job is for a cluster', async () => {
  const data = Buffer.from('x\n1\n');
  await expect(scored(data, 'csv', { interval: 0.9 })).rejects.toMatchObject({ code: 'no-interval' });
  await expect(scored(data, 'csv', { interval: 0.9, engine: 'sc://127.0.0.1:9' })).rejects.toMatchObject({
    details: { param: 'interval' },
  });
});

test.each(['csv', 'json', 'parquet', 'arrow', 'xlsx'] as const)('writes %s, also of no rows', async (format) => {
  const { bytes } = await scored(Buffer.from('x\n5\n'), format);
  expect((await readTable(bytes)).values('prediction')[0]).toBeCloseTo(10, 6);
  expect((await readTable((await scored(Buffer.from('x\n'), format)).bytes)).numRows).toBe(0);
});
