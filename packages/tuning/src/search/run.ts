// Fits every candidate on every fold, doing the work that candidates have in common once.
import type { FitOptions, Frame, Notice } from '@autopipe/core';
import { labelPorts, readPorts, type PlacedStage } from '@autopipe/core/internal';
import { coreCount } from '@autopipe/core/threads';
import type { Split } from '../folds/splits.js';
import { advance, reusingAdvance, startFold, type Fold } from './fold.js';

export interface Trials<Result> {
  /** Each candidate's stages, as `candidateStages` gives them. */
  readonly candidates: readonly (readonly PlacedStage[])[];
  readonly frame: Frame;
  readonly splits: readonly Split[];
  readonly labelCol: string;
  /** The columns that `measure` may read, beside those that stages read or write. */
  readonly measured: readonly string[];
  /** The most fits at once. By default, one for each thread. */
  readonly parallelism?: number;
  measure(fold: Fold, index: number): Result;
}

/** Candidates that begin with the same stages share a path from the root. */
interface Branch {
  readonly next: Map<PlacedStage, Branch>;
  /** The candidates that pass through here. */
  readonly users: number[];
}

/** What the candidates share on one fold, while any of them is still to be measured on it. */
interface FoldWork {
  /** The fold as it is at each branch, and how many candidates have yet to finish with it. */
  readonly shared: Map<Branch, { fold: Promise<Fold>; waiting: number }>;
  /** By depth, how a stage is fitted and applied. */
  readonly steps: readonly (typeof advance)[];
}

function branchesOf(candidates: Trials<unknown>['candidates']): { paths: Branch[][]; order: number[] } {
  const root: Branch = { next: new Map(), users: [...candidates.keys()] };
  const paths = candidates.map((stages, candidate) => {
    const path = [root];
    for (const [depth, stage] of stages.entries()) {
      const branch: Branch = path[depth].next.get(stage) ?? { next: new Map(), users: [] };
      path[depth].next.set(stage, branch);
      branch.users.push(candidate);
      path.push(branch);
    }
    return path;
  });
  // Depth first, so that shared work is soon finished with and can be let go.
  const leaves = (branch: Branch): number[] =>
    branch.next.size === 0 ? branch.users : [...branch.next.values()].flatMap(leaves);
  return { paths, order: leaves(root) };
}

/** Folds are copies, so they take only the columns in use. A stage that resamples is handed the whole frame. */
function neededColumns({ candidates, frame, measured }: Trials<unknown>): Frame {
  const stages = [...new Set(candidates.flat())];
  if (stages.some((stage) => stage.definition.resample !== undefined)) return frame;
  const ports = stages.flatMap((stage) => [...readPorts(stage), ...labelPorts(stage)]);
  const names = new Set([...measured, ...ports.map((port) => port.name)]);
  return frame.select(...frame.names.filter((name) => names.has(name)));
}

/** Runs jobs in order, `lanes` at a time. The first failure stops the rest, and is thrown once they have ended. */
export async function inLanes(
  count: number,
  lanes: number,
  outer: AbortSignal | undefined,
  job: (index: number, signal: AbortSignal) => Promise<void>,
): Promise<void> {
  const stop = new AbortController();
  let next = 0;
  const lane = async (): Promise<void> => {
    const signal = AbortSignal.any(outer ? [outer, stop.signal] : [stop.signal]);
    try {
      while (next < count && !signal.aborted) await job(next++, signal);
    } catch (error) {
      stop.abort(error);
    }
  };
  await Promise.all(Array.from({ length: lanes }, lane));
  outer?.throwIfAborted();
  stop.signal.throwIfAborted();
}

/** Results by candidate and then by fold, and the first warning of each kind that the fits gave. */
export async function runTrials<Result>(
  trials: Trials<Result>,
  options: FitOptions,
): Promise<{ results: Result[][]; notices: Notice[] }> {
  const { candidates, splits, labelCol } = trials;
  const { paths, order } = branchesOf(candidates);
  const frame = neededColumns(trials);
  const total = splits.length * candidates.length;
  const cores = Math.max(1, Math.floor(options.threads ?? coreCount()));
  const lanes = Math.min(total, trials.parallelism ?? cores);
  const threads = Math.max(1, Math.floor(cores / lanes));
  const lastFitted = candidates[0].findLastIndex((stage) => !stage.fitted && stage.definition.fit !== undefined);
  const unchanged = candidates[0].map((stage, depth) => candidates.every((stages) => stages[depth] === stage));

  const followsChange = (depth: number): boolean => unchanged[depth] && unchanged.slice(0, depth).includes(false);
  const startWork = (): FoldWork => ({
    shared: new Map(),
    steps: unchanged.map((_, depth) => (followsChange(depth) ? reusingAdvance() : advance)),
  });

  const live = new Map<number, FoldWork>();
  const results = candidates.map(() => new Array<Result>(splits.length));
  const notices = new Map<string, Notice>();
  const onNotice = (notice: Notice): void => {
    const key = JSON.stringify([notice.code, notice.column]);
    // The least message stands, since which fit warns first depends on the threads.
    if (!notices.has(key) || notice.message < (notices.get(key)?.message ?? '')) notices.set(key, notice);
  };
  let done = 0;
  const report = (): void => options.onProgress?.({ step: 'Validating', done, total });

  report();
  await inLanes(total, lanes, options.signal, async (job, signal) => {
    const index = Math.floor(job / order.length);
    const candidate = order[job % order.length];
    const path = paths[candidate];
    const stages = candidates[candidate];
    const work = live.get(index) ?? startWork();
    live.set(index, work);
    const make = async (depth: number): Promise<Fold> => {
      if (depth === 0) return startFold(frame, splits[index]);
      const fitOptions = { seed: options.seed, threads, signal, onNotice };
      const step = { stage: stages[depth - 1], feedsTraining: depth - 1 < lastFitted, labelCol, options: fitOptions };
      return work.steps[depth - 1](await reach(depth - 1), step);
    };
    const reach = (depth: number): Promise<Fold> => {
      const entry = work.shared.get(path[depth]) ?? { fold: make(depth), waiting: path[depth].users.length };
      work.shared.set(path[depth], entry);
      return entry.fold;
    };
    results[candidate][index] = trials.measure(await reach(stages.length), index);
    for (const branch of path) {
      const entry = work.shared.get(branch);
      if (entry && --entry.waiting === 0) work.shared.delete(branch);
    }
    if (work.shared.size === 0) live.delete(index);
    done++;
    report();
  });
  return { results, notices: [...notices].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, notice]) => notice) };
}
