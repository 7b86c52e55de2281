import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Frame, type Model } from '@autopipe/core';
import { rawColumns, type Answer } from '../../packages/onnx/src/answers.fixture.js';
import { onnxModelBytes } from '../../packages/onnx/src/index.js';
import { python, scratchFolder } from '../tools/processes.js';

export interface Job {
  readonly model: Model;
  readonly table: Frame;
  readonly interval?: number;
}

/** In ONNX, NaN is a gap. */
export const withoutNaN = (table: Frame): Frame =>
  Frame.fromColumns(
    Object.fromEntries(
      table.names.map((name) => [name, table.values(name).map((value) => (Number.isNaN(value) ? null : value))]),
    ),
    Object.fromEntries(table.schema.map(({ name, type }) => [name, type])),
  );

/** Exports each job's model, and has ONNX Runtime score its table. */
export async function askRuntime(jobs: Record<string, Job>): Promise<Record<string, Answer>> {
  const scratch = scratchFolder();
  try {
    const asked = Object.entries(jobs).map(([name, { model, table, interval }], at) => {
      const file = join(scratch.path, `${at}.onnx`);
      writeFileSync(file, onnxModelBytes(model, { interval }));
      return [name, { model: file, columns: rawColumns(table.select(...model.inputs.map((field) => field.name))) }];
    });
    const list = join(scratch.path, 'jobs.json');
    const answers = join(scratch.path, 'answers.json');
    writeFileSync(list, JSON.stringify(Object.fromEntries(asked)));
    await python('boosters', [join(import.meta.dirname, 'run_models.py'), list, answers]);
    return JSON.parse(readFileSync(answers, 'utf8'));
  } finally {
    scratch.remove();
  }
}
