import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import type * as Score from './score.js';
import { allStages, Frame, loadModel as loadInSdk, Model } from './index.js';

const built = join(import.meta.dirname, '../dist/score.min.js');
// As built, since the build takes code out.
const { loadModel } = (await import(built)) as typeof Score;

const fixtures = join(import.meta.dirname, 'compatibility/fixtures');
const stored = readdirSync(fixtures, { recursive: true, encoding: 'utf8' }).filter((name) =>
  name.endsWith('.autopipe'),
);
const { rows } = JSON.parse(readFileSync(join(fixtures, 'format-1/expected.json'), 'utf8'));
const bytes = readFileSync(join(fixtures, 'format-1/trained-blend.autopipe'));

test('it is one file under 100 kB gzipped, which imports nothing', () => {
  const text = readFileSync(built, 'utf8');
  expect(gzipSync(text).length).toBeLessThan(100_000);
  expect(text).not.toMatch(/\bimport\s*[({"*]|"node:/);
});

test.each(stored)('%s scores as it does in the SDK', async (name) => {
  const file = readFileSync(join(fixtures, name));
  const expected = Model.fromBytes(file, allStages);
  const model = await loadModel(file);
  const { rows: own } = JSON.parse(readFileSync(join(fixtures, name, '../expected.json'), 'utf8'));
  expect(own.map((row: object) => model.predict(row))).toEqual(own.map((row: object) => expected.predict(row)));
  expect(model.score(Frame.fromRows(own)).toRows()).toEqual(expected.score(Frame.fromRows(own)).toRows());
});

const boosters = join(import.meta.dirname, '../../boosters/src/fixtures');

test.each(['lightgbm-multiclass.txt', 'xgboost-binary.ubj', 'xgboost-codes.json'])(
  '%s opens as it does in the SDK',
  async (name) => {
    const model = await loadModel(readFileSync(join(boosters, name)));
    const expected = await loadInSdk(join(boosters, name));
    const row = Object.fromEntries(expected.inputs.map((field, at) => [field.name, at % 2]));
    expect(model.predict(row)).toEqual(expected.predict(row));
  },
);

test('a model comes from bytes, a blob, a response or a URL', async () => {
  const server = createServer((request, response) => {
    response.statusCode = request.url === '/model' ? 200 : 404;
    response.end(bytes);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/model`;
  try {
    const expected = Model.fromBytes(bytes, allStages).predict(rows[0]);
    for (const source of [new Uint8Array(bytes).buffer, new Blob([bytes]), new Response(bytes), url, new URL(url)]) {
      expect((await loadModel(source)).predict(rows[0])).toEqual(expected);
    }
    await expect(loadModel(`${url}s?signature=secret`)).rejects.toMatchObject({
      code: 'not-found',
      details: { file: `${url}s` },
    });
    await expect(loadModel('rides.autopipe')).rejects.toThrow("Give a URL, or the file's bytes");
    await expect(loadModel(new Response('<!doctype html>'))).rejects.toMatchObject({ code: 'not-a-model' });
    await expect(loadModel({} as never)).rejects.toMatchObject({ code: 'bad-param' });
  } finally {
    server.closeAllConnections();
    server.close();
  }
});
