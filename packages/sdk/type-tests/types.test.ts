// The compiler judges train.fixture.ts, the types that `autopipe types` prints, and the examples in hover text.
import { execFile } from 'node:child_process';
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { train } from '@autopipe/sdk';
import { modelDeclarations } from '@autopipe/sdk/internal';
import ts from 'typescript';
import { afterAll, expect, test } from 'vitest';

const root = join(import.meta.dirname, '../../..');
// Inside the package, where `@autopipe/sdk` resolves to it.
const scratch = mkdtempSync(join(import.meta.dirname, '.scratch-'));
afterAll(() => rmSync(scratch, { recursive: true }));

const compilerOptions: ts.CompilerOptions = {
  strict: true,
  target: ts.ScriptTarget.ES2023,
  module: ts.ModuleKind.NodeNext,
  skipLibCheck: true,
  types: ['node'],
  typeRoots: [join(root, 'node_modules/@types')],
};

const sources = readdirSync(join(root, 'packages')).flatMap((name) => {
  const folder = join(root, 'packages', name, 'src');
  return readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('.ts'))
    .map((file) => join(folder, file));
});

const examples = sources.flatMap((file) =>
  [...readFileSync(file, 'utf8').matchAll(/@example\s+\* ```ts(.*)\n([^]*?)\* ```/g)].map(([, flags, body], at) => ({
    name: `${file.slice(root.length + 1).replaceAll(/\W/g, '-')}-${at + 1}`,
    source: body.replace(/^ *\* ?/gm, ''),
    runs: !flags.includes('no-run'),
  })),
);

function written(name: string, source: string): string {
  writeFileSync(join(scratch, name), source);
  return join(scratch, name);
}

async function savedModelProgram(): Promise<string> {
  const rows = Array.from({ length: 60 }, (_, at) => ({
    user: { age: 20 + ((at * 7) % 40) },
    '*/ "a b"': at % 3 ? '*/ x' : 'y',
    plan: at % 2 ? "it's" : 'free',
  }));
  const { model } = await train(rows, { target: 'plan', model: 'tree', folds: 0, keep: ['user.age', '*/ "a b"'] });
  written('saved.ts', modelDeclarations(model, 'Plan'));
  return written(
    'use-saved.ts',
    `import { loadModel } from '@autopipe/sdk/score';
    import { expectTypeOf } from 'vitest';
    import type { PlanInput, PlanPrediction } from './saved.js';
    const model = await loadModel<PlanInput, PlanPrediction>('plan.autopipe');
    expectTypeOf(model.predict({ user: { age: 1 }, '*/ "a b"': null }).prediction).toEqualTypeOf<'free' | "it's">();
    model.predict({ 'user.age': 1, '*/ "a b"': 'y' });
    // @ts-expect-error
    model.predict({ user: { aeg: 1 }, '*/ "a b"': 'y' });
    // @ts-expect-error
    model.predict({ user: { age: 1 } });`,
  );
}

test('models have the types that they should, and every example compiles', async () => {
  const files = [
    join(import.meta.dirname, 'train.fixture.ts'),
    await savedModelProgram(),
    ...examples.map(({ name, source }) => written(`${name}.ts`, source)),
  ];
  const problems = ts
    .getPreEmitDiagnostics(ts.createProgram(files, compilerOptions))
    .map(({ file, start = 0, messageText }) => {
      const line = (file?.getLineAndCharacterOfPosition(start).line ?? 0) + 1;
      return `${file?.fileName}:${line}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`;
    });
  expect(problems).toEqual([]);
  expect(examples.length).toBeGreaterThan(5);
});

test.each(examples.filter(({ runs }) => runs))('the example $name runs', async ({ name, source }) => {
  for (const folder of ['.', 'examples/data'])
    cpSync(join(root, 'examples/data'), join(scratch, folder), { recursive: true });
  const script = written(
    `${name}.mjs`,
    ts.transpileModule(source, { compilerOptions, fileName: 'example.mts' }).outputText,
  );
  const { stdout } = await promisify(execFile)(process.execPath, [script], { cwd: scratch });
  expect(stdout).not.toMatch(/^$|undefined|NaN/);
});
