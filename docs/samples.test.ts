// Every `ts` block in the docs and READMEs is a whole module. All are type-checked, and all but `ts no-run` are run.
import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { allStages, pipelineFileSchema } from '@autopipe/sdk';
import ts from 'typescript';
import { afterAll, expect, test } from 'vitest';
import { markdownFiles, root } from './pages.fixture.js';

const scratch = mkdtempSync(join(tmpdir(), 'autopipe-samples-'));
afterAll(() => rmSync(scratch, { recursive: true }));
symlinkSync(join(root, 'docs/node_modules'), join(scratch, 'node_modules'));

const samples = markdownFiles().flatMap((page) =>
  [...readFileSync(join(root, page), 'utf8').matchAll(/^```ts\b(.*)\n([^]*?)^```/gm)].map(([, flags, source], at) => {
    const name = `${page.replaceAll('/', '-')}-${at + 1}`;
    mkdirSync(join(scratch, name));
    writeFileSync(join(scratch, name, 'sample.mts'), `${source}\nexport {};`);
    return { name, source, runs: !flags.includes('no-run') };
  }),
);

const compilerOptions = {
  strict: true,
  target: ts.ScriptTarget.ES2023,
  module: ts.ModuleKind.NodeNext,
  skipLibCheck: true,
};

test('every sample type-checks', () => {
  const options = { ...compilerOptions, types: ['node'], typeRoots: [join(root, 'node_modules/@types')] };
  const program = ts.createProgram(
    samples.map(({ name }) => join(scratch, name, 'sample.mts')),
    options,
  );
  const problems = ts
    .getPreEmitDiagnostics(program)
    .map(({ file, messageText }) => `${file?.fileName}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`);
  expect(samples.length).toBeGreaterThan(10);
  expect(problems).toEqual([]);
});

test.each(samples.filter(({ runs }) => runs))('$name runs', async ({ name, source }) => {
  const cwd = join(scratch, name);
  cpSync(join(root, 'examples/data'), join(cwd, 'examples/data'), { recursive: true });
  writeFileSync(
    join(cwd, 'sample.mjs'),
    ts.transpileModule(source, { compilerOptions, fileName: 'sample.mts' }).outputText,
  );
  await expect(promisify(execFile)(process.execPath, ['sample.mjs'], { cwd })).resolves.toBeDefined();
});

test('the published JSON Schema is that of the stages', async () => {
  await expect(`${JSON.stringify(pipelineFileSchema(allStages), null, 1)}\n`).toMatchFileSnapshot(
    'public/pipeline.schema.json',
  );
});
