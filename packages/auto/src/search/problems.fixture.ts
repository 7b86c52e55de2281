import type { Frame, Task } from '@autopipe/core';
import { doublesOf } from '@autopipe/tuning/internal';
import { usualObjective } from '../learners/objectives.js';
import { chance, table } from '../tables.fixture.js';
import type { Problem } from './problem.js';

const classesOf = { regression: [], binary: ['no', 'yes'], multiclass: ['low', 'middle', 'high'] };

/** Rows whose label rises with `x`, and does not depend on `noise`. */
export const risingRows = (task: Task, count: number, seed = 1): Frame =>
  table(
    count,
    (random) => {
      const x = random.normal();
      const labels = {
        regression: Math.exp(x / 2) + 0.2 * random.next(),
        binary: Number(chance(random, 4 * x)),
        multiclass: Number(chance(random, 6 * x + 3)) + Number(chance(random, 6 * x - 3)),
      };
      return { x, noise: random.normal(), label: labels[task] };
    },
    { seed, types: { label: 'double' } },
  );

export const risingProblem = (task: Task, rows: number, changes: Partial<Problem> = {}): Problem => ({
  task,
  classes: classesOf[task],
  features: ['x', 'noise'].map((name) => ({ name, kind: 'number', role: 'number', levels: 0 })),
  rows,
  names: { label: 'label', prediction: 'prediction', probability: 'probability', rawPrediction: 'raw', prefix: '_' },
  balance: 'none',
  objective: { name: usualObjective({ task }) },
  isObjectiveGiven: false,
  labelSign: task === 'regression' ? 'positive' : 'never-negative',
  effort: 'usual',
  ...changes,
});

export const labelOf = (frame: Frame): Float64Array => doublesOf(frame, 'label');
