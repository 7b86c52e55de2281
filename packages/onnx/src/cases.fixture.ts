// Small models that are read from files, so that no change to training changes their ONNX files.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readBoosterModel } from '@autopipe/boosters';
import { Frame, type Model } from '@autopipe/core';

export const savedAnswersFile = join(import.meta.dirname, 'fixtures', 'answers.json');

const boosters = join(import.meta.dirname, '../../boosters/src/fixtures');

const table = Frame.fromColumns({
  amount: [0.5, null, -3.25, 1e9, 2],
  whole: [1, 8, null, -2, 0],
  sparse: [0, 1.25, null, -0.5, 0],
  flag: [1, 0, 0, 1, null],
  city: ['Oslo', 'say "hi"', null, 'Nowhere', '007'],
  store: [35, 10, 77, null, 400],
  chance: [0.1, 0.9, 0.5, null, 0.3],
});

const open = (file: string, classes?: string[]): Model =>
  readBoosterModel(readFileSync(join(boosters, file)), { features: table.names, classes });

export const savedCases: Record<string, { model: Model; table: Frame }> = {
  regression: { model: open('lightgbm-regression.txt'), table },
  'a log link': { model: open('lightgbm-tweedie-zeros.txt'), table },
  binary: { model: open('lightgbm-binary.txt'), table },
  multiclass: { model: open('lightgbm-multiclass.txt', ['low', 'mid', 'high']), table },
};
