import { counted } from '@autopipe/core/internal';
import type { Check, DataEvidence } from './check.js';

/** Below this, chance alone moves a holdout's score by a seventh or more. */
const FEW_HELD_OUT = 50;

export const fewRows: Check<DataEvidence> = {
  code: 'few-rows',
  run({ settings, split: { rows } }) {
    if (settings.holdout === 0 || rows.holdout >= FEW_HELD_OUT) return [];
    if (rows.holdout > 0)
      return [{ text: `The holdout has only ${counted(rows.holdout, 'row')}, so its score is rough.` }];
    return [{ text: `With only ${counted(rows.used, 'row')}, none are held out, so the model is untested.` }];
  },
};
