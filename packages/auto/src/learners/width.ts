import type { Shape } from './family.js';

/** With fewer rows than this to a feature, a learner that uses every feature mostly fits noise. */
const ROWS_PER_FEATURE = 2;
/** A table with fewer features is short rather than wide, and every fit of it is cheap. */
const MIN_FEATURES = 30;

export const isWide = ({ problem: { features }, label }: Shape): boolean =>
  features.length >= MIN_FEATURES && label.length < ROWS_PER_FEATURE * features.length;
