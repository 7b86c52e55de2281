// Alerts about what the holdout shows.
import type { Notice } from '@autopipe/core';
import { quote } from '@autopipe/core/internal';
import type { Evaluation, Metrics } from '@autopipe/tuning';
import type { TrainingRecord } from '../report/types.js';
import { figure, flag, inWords, namesInWords, percent } from '../report/wording.js';

const IMPLAUSIBLE_R2 = 0.998;
/** Classes are told apart implausibly well when hardly any of at least this many of the baseline's errors are left. */
const MIN_ERRORS = 60;
const LOW_RECALL = 0.3;

export function tooGoodAlert(
  { task, metrics, rows }: Evaluation,
  baseline: Metrics,
  importances: TrainingRecord['importances'],
): Notice[] {
  const [errors, naiveErrors] = [metrics, baseline].map(({ accuracy = 0 }) => (1 - accuracy) * rows.used);
  const isImplausible =
    task === 'regression'
      ? rows.used >= 10 && (metrics.r2 ?? 0) >= IMPLAUSIBLE_R2
      : naiveErrors >= MIN_ERRORS && errors <= 0.005 * naiveErrors;
  if (!isImplausible) return [];
  const score =
    task === 'regression' ? `an R² of ${figure(metrics.r2 ?? 1)}` : `an accuracy of ${percent(metrics.accuracy ?? 1)}`;
  const names = importances
    .filter(({ importance }) => importance > 0.1 * importances[0].importance)
    .slice(0, 4)
    .map(({ column }) => column);
  const advice = `It rests on ${namesInWords(names)}. Leave out any that is not known when you predict: ${names.map((name) => flag('drop', name)).join(' ')}.`;
  return [
    {
      code: 'too-good',
      column: names.at(0),
      message: `The holdout score is implausibly good: ${score}.${names.length > 0 ? ` ${advice}` : ''}`,
    },
  ];
}

/** Says when a good accuracy hides classes that the model hardly ever finds. */
export function missedClassAlert({ classes = [], metrics }: Evaluation, isBalanced: boolean): Notice[] {
  const missed = classes.filter(({ support, recall }) => support >= 3 && recall < LOW_RECALL);
  if (missed.length === 0) return [];
  const listed = missed.slice(0, 4).map(({ name, recall }) => `${percent(recall)} of ${quote(name)}`);
  const more = missed.length > listed.length ? [`as little of ${missed.length - listed.length} more`] : [];
  const advice = isBalanced ? '' : ' To find more of them, at the cost of false alarms, use --balance weights.';
  return [
    {
      code: 'low-recall',
      message: `Accuracy is ${percent(metrics.accuracy ?? 0)}, but the model finds only ${inWords([...listed, ...more])}.${advice}`,
    },
  ];
}
