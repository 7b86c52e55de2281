// Every `ts` block in the docs and READMEs is a whole module. All are type-checked, and all but `ts no-run` are run.
// A `text` block right after one must show what it prints. One with a file's name is run by the page's commands.
import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { allStages, pipelineFileSchema } from '@autopipe/sdk';
import ts from 'typescript';
import { afterAll, expect, test } from 'vitest';
import { markdownFiles, root } from './pages.fixture.js';
import { expectCurrent } from './transcript.fixture.js';

const scratch = mkdtempSync(join(tmpdir(), 'autopipe-samples-'));
afterAll(() => rmSync(scratch, { recursive: true }));
symlinkSync(join(root, 'docs/node_modules'), join(scratch, 'node_modules'));

const SAMPLE = /^(```ts\b(.*)\n([^]*?)^```(?:\n\n```text\n)?)(?:(?<=text\n)([^]*?)^```)?/gm;

const samples = markdownFiles().flatMap((page) =>
  [...readFileSync(join(root, page), 'utf8').matchAll(SAMPLE)].map(([, before, flags, source, shown], at) => {
    const name = `${page.replaceAll('/', '-')}-${at + 1}`;
    mkdirSync(join(scratch, name));
    writeFileSync(join(scratch, name, 'sample.mts'), `${source}\nexport {};`);
    return { page, name, source, before, shown, runs: !/no-run|\.mts]/.test(flags) };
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

test.each(samples.filter(({ runs }) => runs))('$name runs', async ({ page, name, source, before, shown }) => {
  const cwd = join(scratch, name);
  cpSync(join(root, 'examples/data'), join(cwd, 'examples/data'), { recursive: true });
  writeFileSync(
    join(cwd, 'sample.mjs'),
    ts.transpileModule(source, { compilerOptions, fileName: 'sample.mts' }).outputText,
  );
  const run = promisify(execFile)(process.execPath, ['sample.mjs'], { cwd, env: { ...process.env, NO_COLOR: '1' } });
  await expect(run).resolves.toBeDefined();
  if (shown !== undefined) expectCurrent(page, [{ before, shown, printed: (await run).stdout }]);
});

test('the published JSON Schema is that of the stages', async () => {
  await expect(`${JSON.stringify(pipelineFileSchema(allStages), null, 1)}\n`).toMatchFileSnapshot(
    'public/pipeline.schema.json',
  );
});
