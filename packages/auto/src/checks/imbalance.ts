import { counted, inWords, percent, quote } from '@autopipe/core/internal';
import type { Check, DataEvidence } from './check.js';

/** From this ratio between two classes on, always predicting the larger is right four times in five. */
const IMBALANCED = 4;
/** A class with fewer rows has at most two in the holdout. */
const RARE_ROWS = 10;
const CLASSES_LISTED = 4;

export const imbalance: Check<DataEvidence> = {
  code: 'imbalance',
  run({ settings, target: { classes, rows } }) {
    const bySize = classes.toSorted((a, b) => a.count - b.count);
    const least = bySize.at(0);
    const most = bySize.at(-1);
    if (!least || !most || most.count < IMBALANCED * least.count) return [];
    const shares = `${quote(most.name)} is ${percent(most.count / rows)} of the rows and ${quote(least.name)} ${percent(least.count / rows)}`;
    const text = `${shares}, so accuracy flatters a model. Look at each class's recall and precision.`;
    return [{ column: settings.target, text }];
  },
};

export const rareClass: Check<DataEvidence> = {
  code: 'rare-class',
  run({ settings, target }) {
    const rare = target.classes.filter(({ count }) => count < RARE_ROWS).sort((a, b) => a.count - b.count);
    if (rare.length === 0) return [];
    const listed = rare
      .slice(0, CLASSES_LISTED)
      .map(({ name, count }) => `${quote(name)} has ${counted(count, 'row')}`);
    if (rare.length > listed.length) listed.push(`${rare.length - listed.length} more classes have under ${RARE_ROWS}`);
    const text = `${inWords(listed)}: too few to learn from or to measure. Merge small classes, or gather more rows.`;
    return [{ column: settings.target, count: rare.reduce((sum, { count }) => sum + count, 0), text }];
  },
};
