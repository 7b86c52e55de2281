// The command lists its choices itself, so that `--help` need not load the learners.
import { expect, test } from 'vitest';
import { families } from '../../../packages/auto/src/learners/index.js';
import { regressionObjectiveNames } from '../../../packages/learn/src/internal.js';
import { createProgram } from './program.js';

const train = createProgram().commands.find((command) => command.name() === 'train');
const choicesOf = (flag: string) => train.options.find(({ long }) => long === flag).argChoices.toSorted();

test('--model offers every learner family', () => {
  expect(choicesOf('--model')).toEqual(['auto', ...Object.keys(families)].sort());
});

test('--objective offers every objective for numbers', () => {
  expect(choicesOf('--objective')).toEqual([...regressionObjectiveNames].sort());
});
