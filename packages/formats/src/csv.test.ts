import { createContext, runInContext } from 'node:vm';
import { build } from 'esbuild';
import { expect, test } from 'vitest';

test('the CSV entry point bundles for a browser, and reads a legacy encoding with no global of Node', async () => {
  const contents = `import { readCsv } from '@autopipe/formats/csv';
    globalThis.rows = (bytes) => readCsv(Uint8Array.from(bytes)).then((frame) => JSON.stringify(frame.toRows()));`;
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: import.meta.dirname },
    bundle: true,
    write: false,
    platform: 'browser',
    format: 'iife',
    logLevel: 'silent',
  });
  const worker = createContext({ TextDecoder, TextEncoder, atob, setTimeout, MessageChannel });
  runInContext(outputFiles[0].text, worker);
  const rows = await (worker.rows as (bytes: number[]) => Promise<string>)([
    ...Buffer.from('city;price\nK\xf6ln;1,5\nN\xeemes;2\n', 'latin1'),
  ]);
  expect(JSON.parse(rows)).toEqual([
    { city: 'Köln', price: 1.5 },
    { city: 'Nîmes', price: 2 },
  ]);
});
