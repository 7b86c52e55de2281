// One of LightGBM's trees, by the rules of `NumericalDecision` and `CategoricalDecision` in its tree.h.
import type { TreeNode, TreeSplit } from '@autopipe/learn/internal';
import { unsupported, type Tree } from '../booster.js';
import { doubleBelow } from '../floats.js';
import type { Section } from './sections.js';

/** LightGBM takes any value this close to zero for zero. */
export const NEAR_ZERO = Math.fround(1e-35);

/** The bits of `decision_type`. The two above them say what counts as a gap. */
const IS_CATEGORICAL = 1;
const DEFAULT_LEFT = 2;
const GAP_SHIFT = 2;
const gapRules = ['none', 'zero', 'nan'] as const;

/** How a split reads its column: as a category, or as a number whose gaps are nothing, zeros too, or NaN alone. */
export type Reading = 'category' | (typeof gapRules)[number];

type Rule = Pick<TreeSplit, 'missingLeft' | 'threshold' | 'categories'>;

function thresholdRule(given: number, reading: Reading, defaultLeft: boolean): Rule {
  let threshold = given;
  if (Math.abs(given) <= NEAR_ZERO) threshold = given >= 0 ? NEAR_ZERO : doubleBelow(-NEAR_ZERO);
  // Where training saw no gap, one is scored as zero.
  return { threshold, missingLeft: reading === 'none' ? given >= 0 : defaultLeft };
}

/** The categories that each categorical split sends left. */
function categorySets(section: Section): number[][] {
  const count = section.count('num_cat');
  if (count === 0) return [];
  const starts = section.numbers('cat_boundaries', count + 1);
  const words = section.numbers('cat_threshold', starts[count]);
  return starts.slice(1).map((end, set) => {
    const members: number[] = [];
    words.slice(starts[set], end).forEach((word, at) => {
      for (let bit = 0; bit < 32; bit++) if ((word >>> bit) & 1) members.push(32 * at + bit);
    });
    return members;
  });
}

/** `onSplit` hears how each split reads its feature. */
export function readTree(section: Section, onSplit: (feature: number, reading: Reading) => void): Tree {
  if (section.has('is_linear') && section.count('is_linear') === 1) {
    throw unsupported('LightGBM', 'has linear trees, which Autopipe cannot score. Train it without `linear_tree`.');
  }
  const leafCount = section.count('num_leaves');
  const leafValues = section.numbers('leaf_value', leafCount);
  if (leafCount === 1) return [{ cover: 1, values: leafValues }];

  const splitCount = leafCount - 1;
  const features = section.numbers('split_feature', splitCount);
  const gains = section.numbers('split_gain', splitCount);
  const thresholds = section.numbers('threshold', splitCount);
  const decisions = section.numbers('decision_type', splitCount);
  const lefts = section.numbers('left_child', splitCount);
  const rights = section.numbers('right_child', splitCount);
  const splitCovers = section.numbers('internal_count', splitCount);
  const leafCovers = section.numbers('leaf_count', leafCount);
  const sets = categorySets(section);

  function ruleOf(split: number): Rule {
    const decision = decisions[split];
    const reading = decision & IS_CATEGORICAL ? 'category' : gapRules.at((decision >> GAP_SHIFT) & 3);
    if (reading === undefined) throw section.damaged('has an impossible decision_type');
    onSplit(features[split], reading);
    if (reading !== 'category') return thresholdRule(thresholds[split], reading, (decision & DEFAULT_LEFT) !== 0);
    if (!(thresholds[split] in sets)) throw section.damaged('names a category set that it does not have');
    return { categories: sets[thresholds[split]], missingLeft: false };
  }

  // A negative child is the complement of a leaf's number. The leaves follow the splits here.
  const placeOf = (child: number): number => (child < 0 ? splitCount - 1 - child : child);
  const splits = features.map((feature, split): TreeNode => ({
    feature,
    gain: gains[split],
    cover: splitCovers[split],
    left: placeOf(lefts[split]),
    right: placeOf(rights[split]),
    ...ruleOf(split),
  }));
  return [...splits, ...leafValues.map((value, leaf) => ({ cover: leafCovers[leaf], values: [value] }))];
}
