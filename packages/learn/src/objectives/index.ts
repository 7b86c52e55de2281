import { AutopipeError, type DoubleColumn, type Input } from '@autopipe/core';
import { quote } from '@autopipe/core/internal';
import * as z from 'zod';
import { absolute } from './absolute.js';
import { gamma } from './gamma.js';
import { logistic } from './logistic.js';
import type { ObjectiveDefinition, ObjectiveOptions } from './objective.js';
import { poisson } from './poisson.js';
import { quantile } from './quantile.js';
import { softmax } from './softmax.js';
import { squared } from './squared.js';
import { tweedie } from './tweedie.js';

export const regressionObjectiveNames = ['squared', 'absolute', 'quantile', 'poisson', 'gamma', 'tweedie'] as const;
export const objectiveNames = [...regressionObjectiveNames, 'logistic', 'softmax'] as const;

export type RegressionObjectiveName = (typeof regressionObjectiveNames)[number];
export type ObjectiveName = (typeof objectiveNames)[number];

const definitions: Readonly<Record<ObjectiveName, (options: ObjectiveOptions) => ObjectiveDefinition>> = {
  squared,
  absolute,
  quantile,
  poisson,
  gamma,
  tweedie,
  logistic,
  softmax,
};

export interface Objective extends ObjectiveDefinition {
  readonly name: ObjectiveName;
}

/** An objective as plain data, which can cross to a thread. */
export interface ObjectiveChoice extends ObjectiveOptions {
  readonly name: ObjectiveName;
}

export const objectiveOf = (name: ObjectiveName, options: ObjectiveOptions = {}): Objective => ({
  name,
  ...definitions[name](options),
});

export const classObjective = (classes: number): ObjectiveChoice => ({
  name: classes > 2 ? 'softmax' : 'logistic',
  classes,
});

/** The params of a regressor that takes any objective. */
export const objectiveParams = {
  objective: z
    .enum(regressionObjectiveNames)
    .optional()
    .describe('What to minimise. poisson, gamma and tweedie fit the logarithm of the mean. Default: squared.'),
  quantile: z
    .number()
    .gt(0)
    .lt(1)
    .optional()
    .describe('For the quantile objective: the share of labels that should fall below the prediction. Default: 0.5.'),
};

/** Checks a regressor's choice of objective against its other params and its labels. */
export function regressionObjective(
  { objective: name = 'squared', quantile: share }: z.output<z.ZodObject<typeof objectiveParams>>,
  label: Input<DoubleColumn>,
): ObjectiveChoice {
  if (share !== undefined && name !== 'quantile') {
    const message = `quantile is only for the quantile objective, and the objective is ${name}.`;
    throw new AutopipeError('bad-param', message, { param: 'quantile' });
  }
  const reason = objectiveOf(name).unsuitable(label.values);
  if (reason === undefined) return { name, quantile: share };
  const message = `The ${name} objective cannot fit ${quote(label.name)}: it ${reason}. Choose another objective.`;
  throw new AutopipeError('bad-value', message, { column: label.name });
}
