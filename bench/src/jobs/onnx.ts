import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { compare, type Job } from '../compare.js';
import { installPeers } from '../peers.js';
import { benchPath, toolsPath } from '../places.js';
import { execute, inProcess, type Measurement } from '../programs.js';
import { mainTable, type Split } from '../tables.js';

const RUNTIME = 'onnxruntime-node@1.31.1';
const CONVERTER = ['lightgbm==4.7.0', 'onnxmltools==1.16.0', 'onnx==1.23.2', 'pandas<3', 'packaging'];

/** Scoring time depends on the trees, and these rows are enough to grow every one to its 31 leaves. */
const TRAINING_ROWS = 50_000;

/**
 * It is no dependency of the workspace, so that nobody else installs its native code. Its install script, which would
 * download more, is not run.
 */
function installRuntime(): string {
  const folder = dirname(toolsPath(RUNTIME.replace('@', '-'), 'package.json'));
  if (!existsSync(join(folder, 'node_modules', '.package-lock.json'))) {
    console.error(`Installing ${RUNTIME}`);
    execFileSync('npm', [
      'install',
      '--prefix',
      folder,
      '--ignore-scripts',
      '--no-audit',
      '--no-fund',
      '--silent',
      RUNTIME,
    ]);
  }
  return folder;
}

/** The folder with a LightGBM model's text file, its ONNX form, and rows for that. */
function convertedModel({ train, test, target }: Split, rounds: number): string {
  const rows = toolsPath('models', `lightgbm-onnx-${rounds}`, 'rows.json');
  if (!existsSync(rows)) {
    const script = benchPath('peers', 'onnx_convert.py');
    execute(installPeers('onnx', CONVERTER), [script, dirname(rows), train, test, target, String(rounds)]);
  }
  return dirname(rows);
}

export const importedRow: Job = {
  name: 'imported-row',
  summary: `Score varied rows one by one with a LightGBM model. Ours opens its text file and takes plain objects; ${RUNTIME} runs its ONNX form on arrays of codes.`,
  async run(settings) {
    const table = mainTable(TRAINING_ROWS);
    const runtime = installRuntime();
    const sections: string[] = [];
    for (const rounds of [100, 1000]) {
      const folder = convertedModel(table, rounds);
      const contenders = {
        Autopipe: (): Measurement => inProcess('row', join(folder, 'model.txt'), table.test),
        'onnxruntime-node': (): Measurement => ({
          time: Number(execute(process.execPath, [benchPath('peers', 'onnx-rows.js'), runtime, folder]).stdout),
        }),
      };
      const targets = [{ of: 'time', peer: 'onnxruntime-node', atMost: 1 }] as const;
      sections.push(`${rounds} trees:`, await compare({ unit: 'µs a row', contenders, targets }, settings));
    }
    return sections.join('\n\n');
  },
};
