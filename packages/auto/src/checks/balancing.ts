// What balancing the classes leaves behind, where no search has corrected for it.
import type { Check, ResultEvidence } from './check.js';

const SHIFTED = 'probabilities are those of balanced classes, so they overstate the rare ones.';

const isUntuned = ({ settings, target, isThresholdTuned }: ResultEvidence): boolean =>
  settings.balance !== 'none' && target.task === 'binary' && !isThresholdTuned;

export const untunedThreshold: Check<ResultEvidence> = {
  code: 'untuned-threshold',
  run: (evidence) =>
    isUntuned(evidence) ? [{ text: `With no folds to tune it on, the threshold stays at 0.5. The ${SHIFTED}` }] : [],
};

export const balancedProbabilities: Check<ResultEvidence> = {
  code: 'balanced-probabilities',
  run: (evidence) => (evidence.hasBalancedProbabilities && !isUntuned(evidence) ? [{ text: `The ${SHIFTED}` }] : []),
};
