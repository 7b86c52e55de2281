import { figure, namesInWords, percent, phrase } from '@autopipe/core/internal';
import { computeMetric, type Scored } from '@autopipe/tuning/internal';
import { dropAdvice } from './advice.js';
import type { Check, ResultEvidence } from './check.js';

/** Measurements of the real world hardly ever explain more of a number than this. */
const NUMBERS = { r2: 0.998, fewestRows: 10 };
/** Classes are told apart implausibly well when only this share is left of at least this many of the baseline's errors. */
const CLASSES = { errorShare: 0.005, fewestErrors: 60 };
/** A smaller holdout will do if cross-validation leaves at most this share of the baseline's errors too. */
const SMALL_HOLDOUT = { errorShare: 0.15, fewestErrors: 20 };
/** The columns that are named: those with at least this share of the top importance, and no more than this many. */
const NAMED = { importanceShare: 0.1, most: 4 };

type Holdout = NonNullable<ResultEvidence['holdout']>;

function isImplausible({ evaluation: { task, metrics, rows }, baseline }: Holdout, outOfFold?: Scored): boolean {
  if (task === 'regression') return rows.used >= NUMBERS.fewestRows && (metrics.r2 ?? 0) >= NUMBERS.r2;
  const naiveErrorRate = 1 - (baseline.accuracy ?? 0);
  if (1 - (metrics.accuracy ?? 0) > CLASSES.errorShare * naiveErrorRate) return false;
  const naiveErrors = naiveErrorRate * rows.used;
  if (naiveErrors >= CLASSES.fewestErrors) return true;
  if (!outOfFold || naiveErrors < SMALL_HOLDOUT.fewestErrors) return false;
  return 1 - computeMetric('accuracy', outOfFold) <= SMALL_HOLDOUT.errorShare * naiveErrorRate;
}

/** A nearly flawless holdout that no other check explains. */
export const tooGood: Check<ResultEvidence> = {
  code: 'too-good',
  run({ holdout, outOfFold, isDiscredited }) {
    if (!holdout || isDiscredited || !isImplausible(holdout, outOfFold)) return [];
    const { importances, evaluation } = holdout;
    const { r2 = 1, accuracy = 1 } = evaluation.metrics;
    const score = evaluation.task === 'regression' ? `an R² of ${figure(r2)}` : `an accuracy of ${percent(accuracy)}`;
    const names = importances
      .filter(({ importance }) => importance > NAMED.importanceShare * importances[0].importance)
      .slice(0, NAMED.most)
      .map(({ column }) => column);
    const advice = phrase` It rests on ${namesInWords(names)}. Leave out any that is not known when you predict: ${dropAdvice(names)}.`;
    const text = phrase`The holdout score is implausibly good: ${score}.${names.length > 0 ? advice : ''}`;
    return [{ column: names.at(0), text, discredits: true }];
  },
};
