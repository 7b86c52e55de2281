import { join } from 'node:path';
import { readTable, train } from '@autopipe/sdk';
import { serve } from '@autopipe/server';
import { expect, onTestFinished, test } from 'vitest';
import { examplePath } from '../tools/command.js';
import { python } from '../tools/processes.js';

test("MLflow's own client gets the batch's predictions, for pandas frames with gaps and dates", async () => {
  const table = await readTable(examplePath('loans.csv'));
  const { model } = await train(table, {
    target: 'Approved',
    model: 'gbt',
    folds: 0,
    params: { maxIter: 30 },
    keep: ['AppliedOn'],
    threads: 1,
  });
  expect(model.inputs).toContainEqual(expect.objectContaining({ name: 'AppliedOn', type: 'date' }));
  const server = await serve(model, { port: 0, logLevel: 'silent' });
  onTestFinished(server.close);
  const args = [join(import.meta.dirname, 'mlflow_client.py'), new URL(server.url).port, examplePath('loans.csv')];
  const { version, answers } = JSON.parse(await python('spark', args));
  const batch = model.score(table).values('prediction');
  expect(new Set(batch)).toEqual(new Set(['yes', 'no']));
  expect(answers).toEqual({ frame: batch, arrays: batch, records: batch, epoch: batch, csv: batch });
  expect(version).toMatch(/^\d+\.\d+\.\d+/);
});
