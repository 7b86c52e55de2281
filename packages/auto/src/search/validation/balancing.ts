import type { Stage } from '@autopipe/core';
import { classWeights, overSampler, smote, underSampler } from '@autopipe/tuning';
import type { Balance } from '../problem.js';

/** The stage that balances the training rows. That for `weights` writes `weightCol`. */
export function balancer(
  balance: Exclude<Balance, 'none'>,
  { labelCol, featuresCol, weightCol }: Readonly<Record<'labelCol' | 'featuresCol' | 'weightCol', string>>,
): Stage<unknown> {
  if (balance === 'weights') return classWeights({ labelCol, outputCol: weightCol });
  if (balance === 'smote') return smote({ labelCol, inputCols: [featuresCol] });
  return (balance === 'over' ? overSampler : underSampler)({ labelCol });
}
