import { counted, percent } from '@autopipe/core/internal';
import { isValidated, type Check, type DataEvidence } from './check.js';

/** True copies, as a faulty join or a repeated export makes them. A handful, and repeats by chance, do not count. */
export const copies: Check<DataEvidence> = {
  code: 'duplicates-straddle',
  run(evidence) {
    const { copies: count = 0, rows } = evidence.split;
    if (count === 0 || !isValidated(evidence)) return [];
    const found = `${counted(count, 'row')} (${percent(count / rows.used)}) are duplicates of other rows, more than chance would give`;
    const text = `${found}. Each stayed on the same side of every split as its original, so the score is one for new rows. If the copies are a mistake, remove them: they make some rows count more than others.`;
    return [{ count, text }];
  },
};
