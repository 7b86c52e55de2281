// Says in plain words how a model compares with the naive baseline.
import { counted, figure, percent } from '@autopipe/core/internal';
import type { Objective } from '@autopipe/learn/internal';
import type { Scoring } from '@autopipe/tuning/internal';
import { baselineInWords } from './baseline.js';
import type { Range } from './bootstrap.js';
import type { TrainingRecord } from './types.js';

export interface Comparison {
  readonly scoring: Pick<Scoring, 'name' | 'largerIsBetter'>;
  readonly objective: Objective;
  /** The model's and the baseline's, on the same rows. */
  readonly score: number;
  readonly naive: number;
  /** For numbers: that of the constant which suits these very rows best. */
  readonly bestConstant?: number;
  readonly rows: number;
  readonly gain: Range;
  /** Whether the rows are the holdout. Otherwise they are the folds that the model was chosen on. */
  readonly isHoldout: boolean;
  /** The score with the held-out rows that were set aside. */
  readonly withSetAside?: { readonly rows: number; readonly score: number };
}

const DISCREDITED =
  'The data seems to give the answer away, so do not trust this model until you have checked the alerts.';
const UNTESTED = 'No rows were held out, so there is no independent measure of this model.';

function verdictOnFigures(comparison: Comparison, isDiscredited: boolean): TrainingRecord['verdict'] {
  const { scoring, objective, score, naive, bestConstant, rows, gain, isHoldout } = comparison;
  const beats = (other: number): boolean => (scoring.largerIsBetter ? score > other : score < other);
  const guess = baselineInWords(objective);
  const where = isHoldout ? `on ${counted(rows, 'held-out row')}` : 'in cross-validation';
  const figures = `${scoring.name === 'custom' ? 'your metric' : scoring.name} ${figure(score)} against ${figure(naive)} ${where}`;
  if (!(gain.low > 0)) {
    const message = beats(naive)
      ? `The model may be no better than the baseline of ${guess}: ${figures}. Chance alone can give such a difference.`
      : `The model is no better than the baseline of ${guess}: ${figures}. The columns may say nothing about the target, or the rows may be too few.`;
    return { code: 'no-better', message };
  }
  if (bestConstant !== undefined && !beats(bestConstant)) {
    const cause =
      'The target of those rows lies at another level than in training, and the model explains nothing of how they differ.';
    const message = `The model is no better than a constant: ${figures} for the baseline, but one fixed number would give ${figure(bestConstant)}. ${cause}`;
    return { code: 'no-better', message };
  }
  if (isDiscredited)
    return { code: 'too-good', message: `The score may be too good to be true: ${figures}. ${DISCREDITED}` };
  if (!isHoldout)
    return { code: 'untested', message: `${UNTESTED} It has ${figures} for the baseline, which flatters it a little.` };
  const margin = !scoring.largerIsBetter && score >= 0 ? `, which is ${percent(1 - score / naive)} lower` : '';
  return { code: 'better', message: `The model beats the baseline of ${guess}: ${figures}${margin}.` };
}

export function verdictOn(comparison: Comparison | undefined, isDiscredited: boolean): TrainingRecord['verdict'] {
  if (!comparison) {
    return isDiscredited
      ? { code: 'too-good', message: `${DISCREDITED} ${UNTESTED}` }
      : { code: 'untested', message: UNTESTED };
  }
  const { code, message } = verdictOnFigures(comparison, isDiscredited);
  const { withSetAside: aside } = comparison;
  if (!aside) return { code, message };
  return {
    code,
    message: `${message} With the ${counted(aside.rows, 'held-out row')} set aside for a freak value, it is ${figure(aside.score)}.`,
  };
}
