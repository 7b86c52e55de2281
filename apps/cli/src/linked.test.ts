import { execFile } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { afterAll, expect, test } from 'vitest';

const cli = join(import.meta.dirname, '..');
const linkedFile = join(cli, 'bin', 'linked.js');
const { compiledFile } = createRequire(import.meta.url)(linkedFile).readLinked();
const cwd = mkdtempSync(join(tmpdir(), 'autopipe-linked-'));
afterAll(() => rmSync(cwd, { recursive: true }));

const node = async (...args: string[]) => (await promisify(execFile)(process.execPath, args, { cwd })).stdout;

// A build by another version of Node has no code for this one, and the command then runs as modules.
test.skipIf(!existsSync(compiledFile))('V8 takes the code that the build compiled', async () => {
  const load = `const linked = require(${JSON.stringify(linkedFile)})`;
  expect(await node('-p', `${load}; linked.runLinked(linked.readLinked()).script.cachedDataRejected`)).toBe('false\n');
});

test('the linked script and the modules fit the same model on workers', async () => {
  const rows = Array.from({ length: 6000 }, (_, at) => [(at * 37) % 101, 'äöü€'[at % 4], ((at * 37) % 101) + (at % 7)]);
  writeFileSync(join(cwd, 'table.csv'), ['x,größe,y', ...rows].join('\n'));
  const main = pathToFileURL(join(cli, 'dist', 'main.js')).href;
  writeFileSync(join(cwd, 'modules.mjs'), `import { main } from '${main}'; await main(process.argv.slice(2));`);

  async function predictions(program: string): Promise<string> {
    await node(program, 'train', 'table.csv', '--target', 'y', '--model', 'forest', '--folds', '0', '--holdout', '0');
    await node(program, 'predict', 'y.autopipe', 'table.csv', '--out', 'scored.csv');
    return readFileSync(join(cwd, 'scored.csv'), 'utf8');
  }
  const linked = await predictions(join(cli, 'bin', 'autopipe.js'));
  expect(linked).toContain('x,größe,y,prediction');
  expect(linked).toBe(await predictions('modules.mjs'));
});
