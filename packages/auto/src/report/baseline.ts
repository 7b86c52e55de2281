import type { Objective } from '@autopipe/learn/internal';
import type { Scored } from '@autopipe/tuning/internal';

type Labels = Pick<Scored, 'label' | 'weight'>;

/** What always predicting the objective's best constant for `learned`, such as their mean, gives for the `judged` rows. */
export function constantPredictions(objective: Objective, learned: Labels, { label, weight }: Labels): Scored {
  const constants = Array.from(objective.baseline(learned.label, learned.weight), (value) =>
    new Float64Array(label.length).fill(value),
  );
  return objective.task === 'regression'
    ? { label, weight, prediction: constants[0] }
    : { label, weight, probability: constants };
}

/** The same in words. */
export function baselineInWords({ task, quantile }: Objective): string {
  if (task !== 'regression') return "always predicting the classes' shares";
  if (quantile === undefined) return 'always predicting the mean';
  return quantile === 0.5 ? 'always predicting the median' : `always predicting the ${quantile} quantile`;
}
