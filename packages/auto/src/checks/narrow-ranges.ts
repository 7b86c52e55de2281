import { percent } from '@autopipe/core/internal';
import type { Check, ResultEvidence } from './check.js';

/** A shortfall counts from this many standard errors, which chance hardly gives, and from this size, which matters. */
const SHORTFALL = { standardErrors: 3, least: 0.05 };

/** Ranges fail where the held-out rows are harder than those before them, as when the noise grows with time. */
export const narrowRanges: Check<ResultEvidence> = {
  code: 'narrow-ranges',
  run({ holdout }) {
    if (!holdout?.evaluation.ranges) return [];
    const { level, coverage } = holdout.evaluation.ranges;
    const standardError = Math.sqrt((level * (1 - level)) / holdout.evaluation.rows.used);
    if (level - coverage <= Math.max(SHORTFALL.least, SHORTFALL.standardErrors * standardError)) return [];
    return [
      {
        text: `Ranges meant to hold ${percent(level)} of the rows held ${percent(coverage)} of the held-out ones. Do not rely on them.`,
      },
    ];
  },
};
