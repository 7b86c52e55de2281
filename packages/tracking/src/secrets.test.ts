import { readFileSync } from 'node:fs';
import { AutopipeError } from '@autopipe/core';
import { annotateModel } from '@autopipe/core/internal';
import { localStore } from '@autopipe/storage';
import { listFiles } from '@autopipe/storage/internal';
import { expect, test, vi } from 'vitest';
import { withRun } from './index.js';
import { modelTimes } from './models.fixture.js';
import { scratchTracking } from './scratch.fixture.js';
import { recordedMessage, redact } from './secrets.js';

test.each([
  ['https://me:pw@host:8443/a', 'https://host:8443/a'],
  ['https://me:p@ss@host/a', 'https://host/a'],
  ['https://me:p#w@host/a', 'https://host/a'],
  ['s3a://AKIA:ab/cd+ef@bucket/key', 's3a://bucket/key'],
  ['read "https://host/a.csv?X-Amz-Signature=f00&b=1" twice', 'read "https://host/a.csv" twice'],
  ['sc://host:15002/;token=abc;use_ssl=true', 'sc://host:15002/;use_ssl=true'],
  ['postgres://me:a b"<c@db:5432/shop', 'postgres://db:5432/shop'],
  ['postgresql://me:12/3?x@db/shop failed', 'postgresql://db/shop failed'],
  ['postgres://me:1234@db/shop', 'postgres://db/shop'],
  ['postgres://db:5432/shop?user=a@b&password=pw', 'postgres://db:5432/shop'],
  ["host=db password='a b' user=me", 'host=db password=[hidden] user=me'],
  ['abfss://lake@acme.dfs.core.windows.net/a?sig=f00', 'abfss://lake@acme.dfs.core.windows.net/a'],
])('%s loses its secret', (text, expected) => expect(redact(text)).toBe(expected));

test.each([
  'http://host:5000/users/me@work/a',
  's3://bucket/a@b.csv',
  'models:/loans@champion',
  'why?.csv',
  'wasbs://lake@acme/a',
])('%s has none', (text) => expect(redact(text)).toBe(text));

test('no secret reaches a run or its model file', async () => {
  const folder = scratchTracking();
  vi.stubEnv('MLFLOW_TRACKING_TOKEN', 'SECRET-token');
  const uri = 'https://me:SECRET@host/loans.csv?signature=SECRET';
  const model = annotateModel(await modelTimes(2), { provenance: { version: '1', source: uri } });
  const failing = withRun({ name: uri, tags: { from: uri } }, async (run) => {
    await run.logParams({
      uri,
      nested: { uri, password: 'SECRET' },
      apiKey: 'SECRET',
      note: 'SECRET-token',
      minTokenLength: 12345,
    });
    await Promise.all([run.logDataset({ uri }), run.logModel(model)]);
    throw new Error(`Cannot read ${uri}`);
  });
  await expect(failing).rejects.toThrow('Cannot read');
  const stored = (await listFiles({ store: localStore, path: folder }))
    .map(({ path }) => readFileSync(path, 'latin1'))
    .join();
  expect(stored).not.toContain('SECRET');
  expect(stored).toMatch(/"source": "https:\/\/host\/loans.csv".*12345/s);
});

test.each([
  [new AutopipeError('bad-csv', 'Row 7 is ann@example.com,9', { row: 7 }), 'The data was refused in row 7 (bad-csv).'],
  [new AutopipeError('bad-value', 'Spark: Unseen label: ann.'), 'The data was refused (bad-value).'],
  [new AutopipeError('one-class', '"y" is always "a \\"b\\"".', { column: 'y' }), '"y" is always [hidden].'],
  [new AutopipeError('missing-column', 'There is no column "agee".'), 'There is no column "agee".'],
])('a failure is recorded without the values that it speaks of (%#)', (error, recorded) => {
  expect(recordedMessage(error)).toBe(recorded);
});
