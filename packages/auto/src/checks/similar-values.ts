import { phraseOf } from '@autopipe/core/internal';
import { isRead, type Check, type DataEvidence } from './check.js';

/** Values such as `Yes` and `yes`, which the profile finds. They matter only in a column that the model reads. */
export const similarValues: Check<DataEvidence> = {
  code: 'similar-values',
  run: (evidence) =>
    evidence.profile.alerts
      .filter(({ code, column }) => code === similarValues.code && isRead(evidence, column))
      .map((alert) => ({ column: alert.column, text: phraseOf(alert) })),
};
