import { AutopipeError, type FitOptions, type Frame } from '@autopipe/core';
import { allRows, deriveSeed, quote, seededRandom, takeColumn } from '@autopipe/core/internal';
import { evaluateIfDefined } from '../evaluation/evaluators.js';
import type { Fold } from './fold.js';
import { sourceColumns } from './label.js';
import { runTrials } from './run.js';
import { meanAndStd, summarise } from './scores.js';
import { planTrials, type Search } from './search.js';

/** How far above chance, in standard errors, shuffled labels may score before that counts as a leak. */
const TOLERANCE = 4;

export interface PermutationOptions extends FitOptions {
  /** How many times the labels are shuffled: 5 or more. Default 20. */
  readonly permutations?: number;
  /** The column to shuffle. By default, the one that the label stems from. */
  readonly target?: string;
}

export interface PermutationTest {
  /** The best candidate's validation score on the real labels. */
  readonly score: number;
  /** The same, after each shuffle. */
  readonly permutedScores: readonly number[];
  /** What those models' predictions score against labels that they cannot know. */
  readonly chance: number;
  /** False when shuffled labels still score better than chance: the label leaks into the features. */
  readonly fallsToChance: boolean;
  /** How likely `score` is if the features say nothing of the label. At least 1 ÷ (permutations + 1). */
  readonly pValue: number;
}

function shuffled(frame: Frame, name: string, seed: number): Frame {
  return frame.withColumn(name, takeColumn(frame.column(name), seededRandom(seed).shuffle(allRows(frame.numRows))));
}

function targetOf({ estimator, evaluator }: Search): string {
  const { labelCol } = evaluator.params;
  const sources = estimator.target === undefined ? sourceColumns(estimator.stages, labelCol) : [estimator.target];
  if (sources.length === 1) return sources[0];
  const message = `${quote(labelCol)} does not stem from exactly one column. Name the one to shuffle in \`target\`.`;
  throw new AutopipeError('bad-param', message, { param: 'target' });
}

/** A sanity check: runs a search on the real labels and on shuffled ones, where its score must fall to chance. */
export async function permutationTest(
  search: Search,
  frame: Frame,
  options: PermutationOptions = {},
): Promise<PermutationTest> {
  const { evaluator, data } = search;
  const { permutations = 20, target = targetOf(search), seed = data.validation.seed ?? 0 } = options;
  if (!Number.isInteger(permutations) || permutations < 5) {
    const message = `permutations must be a whole number from 5 up, not ${permutations}.`;
    throw new AutopipeError('bad-param', message, { param: 'permutations' });
  }
  // Refuses a missing column before any fit.
  frame.column(target);
  const runs: { score: number; chance: number }[] = [];
  for (let run = 0; run <= permutations; run++) {
    const stream = deriveSeed(seed, run);
    const onProgress: FitOptions['onProgress'] = ({ done, total }) =>
      options.onProgress?.({
        step: 'Testing permutations',
        done: run * total + done,
        total: (permutations + 1) * total,
      });
    const fitOptions = { ...options, seed, onProgress, onNotice: run === 0 ? options.onNotice : undefined };
    const measure = ({ validation }: Fold, fold: number): number[] =>
      [validation.frame, shuffled(validation.frame, evaluator.params.labelCol, deriveSeed(stream, fold))].map((rows) =>
        evaluateIfDefined(evaluator, rows),
      );
    const trials = planTrials(search, run === 0 ? frame : shuffled(frame, target, stream), fitOptions);
    const { results } = await runTrials({ ...trials, measure }, fitOptions);
    const bestMean = (which: 0 | 1): number => {
      const { candidates, bestIndex, notice } = summarise(
        results.map((folds) => folds.map((pair) => pair[which])),
        evaluator,
      );
      if (notice && which === 0) fitOptions.onNotice?.(notice);
      return candidates[bestIndex].mean;
    };
    runs.push({ score: bestMean(0), chance: bestMean(1) });
  }
  const [{ score }, ...permuted] = runs;
  const sign = evaluator.isLargerBetter ? 1 : -1;
  const lead = meanAndStd(permuted.map((run) => sign * (run.score - run.chance)));
  const chance = meanAndStd(permuted.map((run) => run.chance)).mean;
  return {
    score,
    permutedScores: permuted.map((run) => run.score),
    chance,
    // The last term is rounding: a constant prediction scores the same on any order of the labels.
    fallsToChance: lead.mean <= (TOLERANCE * lead.std) / Math.sqrt(permutations - 1) + 1e-9 * Math.abs(chance),
    pValue: (1 + permuted.filter((run) => sign * run.score >= sign * score).length) / (1 + permutations),
  };
}
