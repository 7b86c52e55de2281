// Early stopping. Every thread works out the same losses, so all stop in the same round.
import type { Objective } from '../../objectives/index.js';
import { links } from '../../objectives/links.js';
import type { Job } from './job.js';
import type { Boosting } from './recipe.js';
import { eachBlock, type Kernel } from './kernel.js';
import { BLOCK } from './layout.js';

/** Returns a function that gives the held rows' mean loss. All threads must call it together. */
export function heldLoss(
  kernel: Kernel,
  { memory, layout, rows, thread }: Job,
  { link, loss }: Objective,
): () => number {
  const { buffer } = memory;
  const { heldCount, scoreBytes } = layout;
  const held = new Int32Array(buffer, layout.heldRows, heldCount);
  const weights = new Float64Array(buffer, layout.heldWeights, heldCount);
  // Summed block by block, so that the total does not depend on how the blocks were shared out.
  const sums = new Float64Array(buffer, layout.heldLosses, Math.ceil(heldCount / BLOCK));
  const labels = new Float64Array(buffer, layout.common.labels, rows);
  const scores = new Float64Array(buffer, link === 'softmax' ? layout.probabilities : layout.scores);
  const totalWeight = weights.reduce((sum, weight) => sum + weight, 0);

  const { predict } = links[link];

  function lossAt(row: number): number {
    if (link === 'softmax') return loss(1, scores[labels[row] * (scoreBytes / 8) + row]);
    // A probability near 1 has lost the digits that tell how wrong it is, so the row's own class is asked for.
    if (link === 'logistic') return loss(1, predict((2 * labels[row] - 1) * scores[row]));
    return loss(labels[row], predict(scores[row]));
  }

  return () => {
    kernel.meet();
    eachBlock(heldCount, thread, layout.threads, (from, to) => {
      let sum = 0;
      for (let at = from; at < to; at++) sum += weights[at] * lossAt(held[at]);
      sums[from / BLOCK] = sum;
    });
    kernel.meet();
    return sums.reduce((total, sum) => total + sum, 0) / totalWeight;
  };
}

export class EarlyStopping {
  readonly losses: number[] = [];
  /** How many rounds gave the lowest loss. */
  bestRounds = 0;
  #improvedAt = 0;
  readonly #rule: Boosting;

  constructor(rule: Boosting) {
    this.#rule = rule;
  }

  /** Takes the loss after one more round, and returns whether to stop. The test of improvement is Spark's. */
  shouldStop(loss: number): boolean {
    const rounds = this.losses.push(loss);
    if (rounds === 1 || loss < this.losses[this.bestRounds - 1]) this.bestRounds = rounds;
    if (rounds === 1 || this.losses[this.#improvedAt - 1] - loss > this.#rule.tolerance * Math.max(loss, 0.01))
      this.#improvedAt = rounds;
    return rounds - this.#improvedAt >= this.#rule.patience;
  }
}
