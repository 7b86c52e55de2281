import { phraseOf } from '@autopipe/core/internal';
import type { Check, DataEvidence } from './check.js';

/** Values such as `Yes` and `yes`, which the profile finds. They matter only where each is a class or a level of its own. */
export const similarValues: Check<DataEvidence> = {
  code: 'similar-values',
  run({ profile, columns }) {
    const names = columns.filter(({ role }) => role === 'target' || role === 'category').map(({ column }) => column);
    return profile.alerts
      .filter(({ code, column }) => code === similarValues.code && names.some((name) => name === column))
      .map((alert) => ({ column: alert.column, text: phraseOf(alert) }));
  },
};
