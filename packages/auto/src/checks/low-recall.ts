import { inWords, option, percent, phrase, quote } from '@autopipe/core/internal';
import type { Check, ResultEvidence } from './check.js';

/** A class counts as missed when under this share of it is found, among at least this many held-out rows. */
const MISSED = { recall: 0.3, fewestRows: 3 };
const CLASSES_LISTED = 4;

/** A good accuracy can hide classes that the model hardly ever finds. */
export const lowRecall: Check<ResultEvidence> = {
  code: 'low-recall',
  run({ holdout, settings }) {
    const { classes = [], metrics = {} } = holdout?.evaluation ?? {};
    const missed = classes.filter(({ support, recall }) => support >= MISSED.fewestRows && recall < MISSED.recall);
    if (missed.length === 0) return [];
    const listed = missed.slice(0, CLASSES_LISTED).map(({ name, recall }) => `${percent(recall)} of ${quote(name)}`);
    if (missed.length > listed.length) listed.push(`as little of ${missed.length - listed.length} more`);
    const isChosen = settings.balance !== 'none' || settings.cost !== undefined;
    const advice = isChosen
      ? ''
      : phrase` To find more of them, at the cost of false alarms, use ${option('balance', 'weights')}.`;
    return [
      {
        text: phrase`Accuracy is ${percent(metrics.accuracy ?? 0)}, but the model finds only ${inWords(listed)}.${advice}`,
      },
    ];
  },
};
