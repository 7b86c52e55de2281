// Random trees, and the plain meaning of a list of nodes.
import { seededRandom } from '@autopipe/core/internal';
import type { EnsembleParts, TreeNode, TreeSplit } from './nodes.js';
import type { TreeLink } from './ensemble.js';

export const FEATURES = 5;
const VALUES = [0, 0, -0, 1, 2, 31, 32, 70, 2.5, -1, 0.1, 0.1 + 2 ** -56, 2 ** 32 + 1, NaN, Infinity, -Infinity];

export function randomParts(seed: number, link: TreeLink, depth = 6, count = 6): EnsembleParts {
  const random = seededRandom(seed);
  const numOutputs = link === 'identity' || link === 'logistic' ? 1 : 3;
  const trees = Array.from({ length: count }, (_, tree) => {
    const nodes: TreeNode[] = [];
    const value = (k: number) =>
      link === 'votes'
        ? random.below(3) + Number(k === tree % 3)
        : link === 'softmax' && k !== tree % 3
          ? 0
          : random.normal();
    const grow = (level: number): number => {
      const place =
        nodes.push({ cover: 1 + random.below(9), values: Array.from({ length: numOutputs }, (_, k) => value(k)) }) - 1;
      if (level === depth || (level > 1 && random.next() < 0.15)) return place;
      const rule =
        random.next() < 0.3
          ? { categories: [0, 1, 2, 31, 32, 70].filter(() => random.next() < 0.5) }
          : { threshold: [0, 0.1, 2, 40, Infinity][random.below(5)] };
      const left = grow(level + 1);
      const right = grow(level + 1);
      nodes[place] = {
        cover: nodes[left].cover + nodes[right].cover,
        feature: random.below(FEATURES),
        gain: random.next(),
        left,
        right,
        missingLeft: random.next() < 0.5,
        ...rule,
      };
      return place;
    };
    grow(0);
    return { nodes, weight: 0.5 + random.next() };
  });
  return {
    link,
    numFeatures: FEATURES,
    numOutputs,
    trees,
    base: Array.from({ length: numOutputs }, () => (link === 'votes' ? 0 : random.normal())),
  };
}

export function randomColumns(seed: number, rows: number) {
  const random = seededRandom(seed);
  return Array.from({ length: FEATURES }, () =>
    Array.from({ length: rows }, () => VALUES[random.below(VALUES.length)]),
  );
}

export function plainChild({ categories, threshold, missingLeft, left, right }: TreeSplit, value: number) {
  if (categories) return categories.includes(value) === missingLeft ? right : left;
  return (Number.isNaN(value) ? missingLeft : value <= threshold!) ? left : right;
}

export function plainSums({ base, trees }: EnsembleParts, row: number[]) {
  const sums = [...base!];
  for (const { nodes, weight } of trees) {
    let node = nodes[0];
    while (!('values' in node)) node = nodes[plainChild(node, row[node.feature])];
    node.values.forEach((value, k) => (sums[k] += weight! * value));
  }
  return sums;
}
