// Where rows repeat, rows that are scored later may well repeat training rows, and a forest knows those. Validation
// is on new rows only and cannot see that gain. So a forest gets more of the blend while new rows hardly lose by it.
import { familyOf, type Recipe } from '../../learners/index.js';
import type { Problem } from '../problem.js';
import type { Ensemble } from './selection.js';

/** With fewer repeats, the gain is not worth a forest's size. */
const LEAST_REPEAT_SHARE = 0.05;
/** New rows may lose this share of their loss for each share of rows that repeat: 0.5% where a tenth do. */
const LOSS_PER_REPEAT = 0.05;
/** The parts of the blend that are offered to the forest, the largest first. */
const PARTS = [0.6, 0.45, 0.3, 0.15];

export const isWantedForRepeats = ({ repeatShare = 0 }: Problem, recipe: Recipe): boolean =>
  repeatShare >= LEAST_REPEAT_SHARE && familyOf(recipe).recallsRows === true;

/** `part` of the second ensemble, and the rest of the first. Losses are convex, so its `loss` is an upper bound. */
function mixed(first: Ensemble, second: Ensemble, part: number): Ensemble {
  const members = [...new Set([...first.members, ...second.members])];
  const between = (from: number, to: number): number => (1 - part) * from + part * to;
  const byMember = (key: 'weights' | 'shares'): number[] =>
    members.map((member) => {
      const valueIn = (ensemble: Ensemble): number => ensemble[key][ensemble.members.indexOf(member)] ?? 0;
      return between(valueIn(first), valueIn(second));
    });
  return {
    members,
    weights: byMember('weights'),
    shares: byMember('shares'),
    intercepts: first.intercepts.map((intercept, at) => between(intercept, second.intercepts[at])),
    loss: between(first.loss, second.loss),
  };
}

/** `singles` are the finalists, each alone. `lossOf` measures a blend on the out-of-fold rows. */
export function withRepeatsRecalled(
  problem: Problem,
  chosen: Ensemble,
  singles: readonly Ensemble[],
  lossOf: (ensemble: Ensemble) => number,
): Ensemble {
  const forests = singles.filter(({ members }) => isWantedForRepeats(problem, members[0].recipe));
  const isMember = ({ members }: Ensemble): boolean => chosen.members.includes(members[0]);
  const forest = forests.find(isMember) ?? forests.toSorted((a, b) => a.loss - b.loss).at(0);
  if (!forest) return chosen;
  const most = lossOf(chosen) * (1 + LOSS_PER_REPEAT * (problem.repeatShare ?? 0));
  return PARTS.map((part) => mixed(chosen, forest, part)).find((blend) => lossOf(blend) <= most) ?? chosen;
}
