import { symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { commandLine, example, root } from './cli.fixture.js';

const { path, run } = commandLine();
symlinkSync(join(root, 'examples/node_modules'), path('node_modules'));

writeFileSync(
  path('my stages.mjs'),
  `import { defineStage, doubleColumn, numeric } from '@autopipe/sdk';
  import * as z from 'zod';
  export const unrelated = 1;
  export const metres = defineStage({
    kind: 'Metres',
    summary: '',
    params: z.strictObject({}),
    reads: () => ({ km: numeric('distanceKm') }),
    writes: () => ({ metres: numeric('metres') }),
    transform: ({ km }) => ({ metres: doubleColumn(km.values.map((value) => 1000 * value), km.validity) }),
  });`,
);
const stages = [
  { kind: 'Metres', params: {} },
  { kind: 'VectorAssembler', params: { inputCols: ['metres'], outputCol: 'features' } },
  { kind: 'LinearRegression', params: { labelCol: 'price' } },
];
writeFileSync(path('pipeline.json'), JSON.stringify({ stages }));
const flag = ['--stages', 'my stages.mjs'];
const rides = example('rides.csv');

test("every command that opens a model takes the user's stages, and only when told", async () => {
  const trained = await run([
    'train',
    rides,
    '--target',
    'price',
    '--pipeline',
    'pipeline.json',
    '--folds',
    '0',
    ...flag,
  ]);
  expect(trained).toMatchObject({ code: 0 });
  const refused = await run(['predict', 'price.autopipe', rides]);
  expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining('--stages') });
  const commands = [
    [['predict', 'price.autopipe', rides], 'price,prediction'],
    [['evaluate', 'price.autopipe', rides], 'rmse'],
    [['drift', 'price.autopipe', rides], 'No drift'],
    [['explain', 'price.autopipe'], 'Metres'],
    [['types', 'price.autopipe'], 'distanceKm: number | null;'],
    [['export', 'price.autopipe', '--format', 'autopipe', '--out', 'copy.autopipe'], 'copy.autopipe'],
    [['stream', 'price.autopipe'], '"prediction":'],
  ] as const;
  for (const [args, printed] of commands) {
    const { stdout, stderr } = await run([...args, ...flag], '{"distanceKm": 3}\n');
    expect.soft(stdout, `${args[0]}: ${stderr}`).toContain(printed);
  }
});

test.each([
  ['absent.mjs', undefined, 'does not exist'],
  ['empty.mjs', 'export const x = 1;', 'exports no stage'],
  ['broken.mjs', 'throw new Error("Oops.");', 'Oops.'],
])('--stages %s is refused', async (file, source, reason) => {
  if (source) writeFileSync(path(file), source);
  expect(await run(['types', 'price.autopipe', '--stages', file])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(reason),
  });
});
