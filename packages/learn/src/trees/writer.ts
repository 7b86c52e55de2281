import type { TreeEnsemble } from './ensemble.js';

export type EnsembleShape = Pick<TreeEnsemble, 'link' | 'numFeatures' | 'numOutputs' | 'base' | 'float32Sums'>;

type Numbers = Float64Array | Int32Array | Uint16Array | Uint8Array;

function resized<T extends Numbers>(array: T, length: number): T {
  const larger = new (array.constructor as new (length: number) => T)(length);
  larger.set(array);
  return larger;
}

/** Collects trees node by node, parents before children, into an ensemble's flat arrays. */
export class EnsembleWriter {
  readonly #roots = [0];
  readonly #weights: number[] = [];
  #nodes = 0;
  #splitsInTree = 0;
  #feature = new Int32Array(0);
  #child = new Int32Array(0);
  #threshold = new Float64Array(0);
  #missingLeft = new Uint8Array(0);
  #cover = new Float64Array(0);
  #gain = new Float64Array(0);
  #setStarts = new Int32Array(1);
  #leafStarts = new Int32Array(1);
  #sets = new Int32Array(0);
  #leafOutputs = new Uint16Array(0);
  #leafValues = new Float64Array(0);

  /** Where the next split's left child lies, if the tree is written level by level. */
  get nextChild(): number {
    return 2 * this.#splitsInTree + 1;
  }

  /** Adds a leaf, whose values follow through `addValue`. */
  addLeaf(cover: number): void {
    const node = this.#nodes++;
    if (node === this.#feature.length) this.#makeRoom(2 * node + 256);
    this.#feature[node] = -1;
    this.#cover[node] = cover;
    this.#setStarts[node + 1] = this.#setStarts[node];
    this.#leafStarts[node + 1] = this.#leafStarts[node];
  }

  addValue(output: number, value: number): void {
    if (value === 0) return;
    const at = this.#leafStarts[this.#nodes]++;
    if (at === this.#leafValues.length) {
      this.#leafOutputs = resized(this.#leafOutputs, 2 * at + 256);
      this.#leafValues = resized(this.#leafValues, 2 * at + 256);
    }
    this.#leafOutputs[at] = output;
    this.#leafValues[at] = value;
  }

  /** Adds a split. One on categories then needs `widenSet` or `addMember`. */
  addSplit(feature: number, child: number, threshold: number, missingLeft: number, gain: number, cover: number): void {
    const node = this.#nodes;
    this.addLeaf(cover);
    this.#splitsInTree++;
    this.#feature[node] = feature;
    this.#child[node] = child;
    this.#threshold[node] = threshold;
    this.#missingLeft[node] = missingLeft;
    this.#gain[node] = gain;
  }

  /** Gives the last split's set at least this many words, and returns where it starts. */
  widenSet(words: number): number {
    const start = this.#setStarts[this.#nodes - 1];
    const end = Math.max(this.#setStarts[this.#nodes], start + words);
    if (end > this.#sets.length) this.#sets = resized(this.#sets, 2 * end);
    this.#setStarts[this.#nodes] = end;
    return start;
  }

  addMember(level: number): void {
    const start = this.widenSet((level >>> 5) + 1);
    this.#sets[start + (level >>> 5)] |= 1 << level;
  }

  /** Gives each split of the current tree the cover of its two children. */
  sumCovers(): void {
    const root = this.#roots[this.#weights.length];
    for (let node = this.#nodes - 1; node >= root; node--) {
      const left = root + this.#child[node];
      if (this.#feature[node] >= 0) this.#cover[node] = this.#cover[left] + this.#cover[left + 1];
    }
  }

  endTree(weight: number): void {
    this.#roots.push(this.#nodes);
    this.#weights.push(weight);
    this.#splitsInTree = 0;
  }

  /** Adds another ensemble's tree. */
  copyTree(from: TreeEnsemble, tree: number): void {
    const { feature, setStarts, leafStarts, leafValues } = from;
    for (let node = from.roots[tree]; node < from.roots[tree + 1]; node++) {
      this.addSplit(
        feature[node],
        from.child[node],
        from.threshold[node],
        from.missingLeft[node],
        from.gain[node],
        from.cover[node],
      );
      const words = setStarts[node + 1] - setStarts[node];
      if (words > 0) {
        const start = this.widenSet(words);
        this.#sets.set(from.sets.subarray(setStarts[node], setStarts[node + 1]), start);
      }
      for (let at = leafStarts[node]; at < leafStarts[node + 1]; at++)
        this.addValue(from.leafOutputs[at], leafValues[at]);
    }
    this.endTree(from.treeWeights[tree]);
  }

  /** The ensemble of the first `trees` trees. */
  finish(shape: EnsembleShape, trees = this.#weights.length): TreeEnsemble {
    const { link, numFeatures, numOutputs, base, float32Sums } = shape;
    const nodes = this.#roots[trees];
    return {
      link,
      numFeatures,
      numOutputs,
      base: base.slice(),
      ...(float32Sums ? { float32Sums } : {}),
      treeWeights: Float64Array.from(this.#weights.slice(0, trees)),
      roots: Int32Array.from(this.#roots.slice(0, trees + 1)),
      feature: this.#feature.slice(0, nodes),
      child: this.#child.slice(0, nodes),
      threshold: this.#threshold.slice(0, nodes),
      missingLeft: this.#missingLeft.slice(0, nodes),
      cover: this.#cover.slice(0, nodes),
      gain: this.#gain.slice(0, nodes),
      setStarts: this.#setStarts.slice(0, nodes + 1),
      sets: this.#sets.slice(0, this.#setStarts[nodes]),
      leafStarts: this.#leafStarts.slice(0, nodes + 1),
      leafOutputs: this.#leafOutputs.slice(0, this.#leafStarts[nodes]),
      leafValues: this.#leafValues.slice(0, this.#leafStarts[nodes]),
    };
  }

  #makeRoom(nodes: number): void {
    this.#feature = resized(this.#feature, nodes);
    this.#child = resized(this.#child, nodes);
    this.#threshold = resized(this.#threshold, nodes);
    this.#missingLeft = resized(this.#missingLeft, nodes);
    this.#cover = resized(this.#cover, nodes);
    this.#gain = resized(this.#gain, nodes);
    this.#setStarts = resized(this.#setStarts, nodes + 1);
    this.#leafStarts = resized(this.#leafStarts, nodes + 1);
  }
}
