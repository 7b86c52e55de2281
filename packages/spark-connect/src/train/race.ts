// Compares the contenders by cross-validation.
import type { TrainCandidate } from '@autopipe/auto';
import { isLargerBetter, type MetricName } from '@autopipe/tuning';
import { bestThreshold } from '@autopipe/tuning/internal';
import { Fitter } from '../fit/fitter.js';
import { foldViews, type Fold } from '../fit/parts.js';
import { mapJobs } from '../fit/pool.js';
import { predictions } from '../fit/predictions.js';
import type { Workshop } from '../fit/remote.js';
import { cellsOf, metricsOf, priorOf, scoredOf, type Cell, type Prior } from './outcomes.js';
import type { Contender, Plan } from './plans.js';
import type { Target } from './target.js';

export interface Course {
  readonly view: string;
  readonly folds: readonly Fold[];
  /** How many of the best on the first fold go on to the others. */
  readonly finalists: number;
  /** The metric to tune a threshold for. */
  readonly tunedFor?: MetricName;
  /** Ends the race, with what has finished by then. */
  readonly timeUp?: AbortSignal;
}

export interface Standing {
  readonly contender: Contender;
  readonly candidate: TrainCandidate;
  readonly threshold?: number;
  readonly outOfFold: readonly Cell[];
}

function standingOf(
  contender: Contender,
  folds: readonly Cell[][],
  { task, metric }: Target,
  tunedFor?: MetricName,
): Standing {
  const outOfFold = folds.flat();
  const threshold = tunedFor && bestThreshold(scoredOf(outOfFold, 2), tunedFor).threshold;
  const scores = folds.flatMap((cells) => metricsOf(cells, task, threshold)[metric] ?? []).filter(Number.isFinite);
  const average = (values: readonly number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;
  const score = average(scores);
  const { model, name, params } = contender;
  const spread = Math.sqrt(average(scores.map((one) => (one - score) ** 2)));
  return {
    contender,
    threshold,
    outOfFold,
    candidate: { model, name, params, score, spread, folds: folds.length, weight: 0 },
  };
}

/** The best first. One that ran on more folds is ahead of one that was cut early. */
export async function race(
  workshop: Workshop,
  plan: Plan,
  target: Target,
  course: Course,
): Promise<{ standings: Standing[]; prior?: Prior }> {
  const { timeUp, folds, tunedFor } = course;
  const session = timeUp ? workshop.session.until(timeUp) : workshop.session;
  const results = new Map<Contender, Cell[][]>();
  const sign = isLargerBetter(target.metric) ? -1 : 1;
  const standings = (): Standing[] =>
    plan.contenders
      .flatMap((contender) =>
        results.has(contender) ? [standingOf(contender, results.get(contender) ?? [], target, tunedFor)] : [],
      )
      .filter(({ candidate }) => Number.isFinite(candidate.score))
      .sort(({ candidate: a }, { candidate: b }) => b.folds - a.folds || sign * (a.score - b.score));
  let prior: Promise<Prior> | undefined;

  async function runFold(fold: Fold, at: number, field: readonly Contender[]): Promise<void> {
    const [train, validation] = await foldViews(session, course.view, fold);
    const fitter = new Fitter({ ...workshop, session }, train);
    const finished = new Map<Contender, Cell[]>();
    await mapJobs(field, (contender) => {
      session.step(`Trying ${contender.name} on fold ${at + 1} of ${folds.length}`);
      return fitter.with(contender.pipeline, async (fitted) => {
        prior ??= predictions(fitted, train, plan.columns).then((rows) =>
          priorOf(session, rows, target.classes.length),
        );
        const [centre, scored] = await Promise.all([prior, predictions(fitted, validation, plan.columns)]);
        finished.set(contender, await cellsOf(session, scored, target.task, centre));
        if (at === 0) results.set(contender, [finished.get(contender) ?? []]);
      });
    });
    // A later fold counts only once all have run it, or the quickest would win when time runs out.
    if (at > 0) for (const [contender, cells] of finished) results.get(contender)?.push(cells);
    await fitter.release();
  }

  try {
    let field = plan.contenders;
    for (const [at, fold] of folds.entries()) {
      await runFold(fold, at, field);
      const ahead = at === 0 ? standings() : [];
      if (ahead.length > 0) field = ahead.slice(0, course.finalists).map(({ contender }) => contender);
    }
  } catch (error) {
    if (!timeUp?.aborted || error !== timeUp.reason) throw error;
  }
  return { standings: standings(), prior: results.size > 0 ? await prior : undefined };
}
