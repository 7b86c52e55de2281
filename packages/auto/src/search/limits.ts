import type { Problem } from './problem.js';

type ByEffort = Readonly<Record<Problem['effort'], number>>;

/** The sizes at which the search changes its ways. Tests pass small ones, to take a large table's path on few rows. */
export interface SearchLimits {
  /** The search takes a sample of about this many cells. More would rank the candidates little better. */
  readonly searchedCells: number;
  readonly leastSearchedRows: number;
  readonly mostSearchedRows: number;
  /** Unless the number of folds is given, they are run only until this many rows have been validated. */
  readonly validatedRows: ByEffort;
  /** From this many rows, one fit on all threads beats several side by side, and copies no rows. */
  readonly manyRows: number;
  /** Rows × features × trees that one fit may take when there is no budget. More is slower, and seldom better. */
  readonly maxWork: ByEffort;
}

export const defaultLimits: SearchLimits = {
  searchedCells: 2_000_000,
  leastSearchedRows: 4000,
  mostSearchedRows: 40_000,
  validatedRows: { usual: 6000, best: 18_000 },
  manyRows: 60_000,
  maxWork: { usual: 1.3e10, best: 1.3e11 },
};

/** With this many times a fold's rows, what was tuned on the fold is only a rough guide. */
export const FAR_LARGER = 3;
