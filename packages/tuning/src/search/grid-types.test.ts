import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { expect, test } from 'vitest';

const lines = [
  "import { standardScaler } from '@autopipe/core'; import { paramGrid } from './grid.js';",
  "const scaler = standardScaler({ inputCol: 'a', outputCol: 'b' });",
  "paramGrid(scaler, { withMean: [true, false] }).and(scaler, { inputCol: ['c'] });",
  'paramGrid(scaler, { withMaen: [true] });',
  "paramGrid(scaler, { withMean: ['yes'] });",
  'paramGrid(scaler, {}).and(scaler, { withStd: { min: 0, max: 1 } });',
];

test('a wrong name or value in a grid fails to compile', { timeout: 120_000 }, () => {
  const file = fileURLToPath(new URL('usage.ts', import.meta.url)).replaceAll('\\', '/');
  const options = {
    strict: true,
    skipLibCheck: true,
    types: [],
    module: ts.ModuleKind.NodeNext,
    target: ts.ScriptTarget.ES2023,
  };
  const host = ts.createCompilerHost(options);
  host.readFile = (name) => (name === file ? lines.join('\n') : ts.sys.readFile(name));
  const program = ts.createProgram([file], options, host);
  const source = program.getSourceFile(file);
  const failing = program
    .getSemanticDiagnostics(source)
    .map(({ start }) => source.getLineAndCharacterOfPosition(start).line);
  expect(failing).toEqual([3, 4, 5]);
});
