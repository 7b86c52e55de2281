import type { Stage } from '@autopipe/core';
import { classWeights, overSampler, smote, underSampler } from '@autopipe/tuning';
import type { Balance } from '../problem.js';

/** The stage that balances the training rows. That for `weights` writes `weightCol`, starting from any `rowWeightCol`. */
export function balancer(
  balance: Exclude<Balance, 'none'>,
  columns: Readonly<Record<'labelCol' | 'featuresCol' | 'weightCol', string> & { rowWeightCol?: string }>,
): Stage<unknown> {
  const { labelCol, featuresCol, weightCol, rowWeightCol } = columns;
  if (balance === 'weights') return classWeights({ labelCol, weightCol: rowWeightCol, outputCol: weightCol });
  if (balance === 'smote') return smote({ labelCol, inputCols: [featuresCol] });
  return (balance === 'over' ? overSampler : underSampler)({ labelCol });
}
