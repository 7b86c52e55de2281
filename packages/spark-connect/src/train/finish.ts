// Fits the chosen pipeline: on the training rows, to test it, and then on all.
import { AutopipeError, type Model } from '@autopipe/core';
import { assembleModel, readPorts } from '@autopipe/core/internal';
import type { ColumnBaseline } from '@autopipe/profile/internal';
import { withThreshold } from '@autopipe/tuning';
import { predictionBaselines } from '../fit/baseline.js';
import { Fitter, type RemotePipeline } from '../fit/fitter.js';
import type { Fold } from '../fit/parts.js';
import { predictions } from '../fit/predictions.js';
import type { Workshop } from '../fit/remote.js';
import { warnOfSkipped } from '../fit/skipped.js';
import { evaluationOf, type Holdout } from './assess.js';
import { importances } from './importances.js';
import { cellsOf, priorOf } from './outcomes.js';
import type { Contender } from './plans.js';
import type { Problem } from './problem.js';

export interface Choice {
  readonly contender: Contender;
  readonly threshold?: number;
}

export interface Finished {
  readonly model: Model;
  readonly holdout?: Holdout;
  /** Of the holdout's predictions, or without one of the training rows'. */
  readonly predicted: readonly ColumnBaseline[];
  readonly isRefitted: boolean;
}

async function fetchModel(
  { session, seed }: Workshop,
  { plan, settings }: Problem,
  fitted: RemotePipeline,
  rows: number,
  threshold?: number,
): Promise<Model> {
  const stages = [...(plan.label ? [plan.label.stage] : []), ...(await fitted.fetch())];
  const model = assembleModel({
    stages,
    fields: plan.fields,
    target: settings.target,
    provenance: { seed, rows, sparkVersion: session.version },
  });
  return threshold === undefined ? model : withThreshold(model, threshold);
}

/** The data's columns that a contender reads. */
export function inputsOf({ fields }: Workshop, { settings }: Problem, { pipeline }: Contender): Workshop['fields'] {
  const read = new Set(pipeline.stages.flatMap(readPorts).map(({ name }) => name));
  return fields.filter(({ name }) => read.has(name) && name !== settings.target);
}

async function test(
  workshop: Workshop,
  problem: Problem,
  { contender, threshold }: Choice,
  fitted: RemotePipeline,
  [train, held]: readonly string[],
): Promise<Pick<Finished, 'holdout' | 'predicted'>> {
  const { session } = workshop;
  const { plan, target, heldRows } = problem;
  session.step('Testing on the holdout');
  // A pipeline of the user's own puts the classes in an order of its own.
  const output =
    target.task === 'regression' || plan.label
      ? undefined
      : (await fetchModel(workshop, problem, fitted, 0, threshold)).output;
  const { task } = output ?? target;
  const classes = task === 'regression' ? undefined : (output?.classes ?? target.classes.map(({ name }) => name));
  const [prior, scored] = await Promise.all([
    predictions(fitted, train, plan.columns).then((rows) => priorOf(session, rows, classes?.length ?? 0)),
    predictions(fitted, held, plan.columns, { threshold }),
  ]);
  const cells = await cellsOf(session, scored, target.task, prior);
  if (cells.length === 0) throw new AutopipeError('no-rows', 'The pipeline skips every row of the holdout.');
  const [evaluation, ranked, predicted] = await Promise.all([
    evaluationOf(session, scored, cells, heldRows, {
      task: target.task,
      classes: classes?.slice(0, target.task === 'binary' ? 2 : undefined),
      threshold: threshold ?? output?.threshold,
    }),
    importances(session, fitted, { view: held, fields: inputsOf(workshop, problem, contender) }, heldRows, plan, task),
    predictionBaselines(session, scored, heldRows, { classes }),
  ]);
  return { holdout: { cells, prior, evaluation, importances: ranked }, predicted };
}

/** `hasTime` is asked, with how long the first fit took, whether to fit again with the holdout. */
export async function finish(
  workshop: Workshop,
  problem: Problem,
  choice: Choice,
  hasTime: (seconds: number) => boolean,
): Promise<Finished> {
  const { session } = workshop;
  const { view, target, plan, heldRows } = problem;
  const { contender, threshold } = choice;

  async function tested(holdout: Fold): Promise<Omit<Finished, 'model' | 'isRefitted'> & { model?: Model }> {
    session.step(`Fitting ${contender.name} on the training rows`);
    const rowsWhere = (condition: string): string => `SELECT * FROM ${view} WHERE ${condition}`;
    // The holdout is small and is read several times, each of which would scan the whole table.
    const views = await Promise.all([
      session.view(rowsWhere(holdout.train)),
      session.cached(rowsWhere(holdout.validation)),
    ]);
    const started = performance.now();
    const fitter = new Fitter(workshop, views[0]);
    const result = await fitter.with(contender.pipeline, async (fitted) => {
      const seconds = (performance.now() - started) / 1000;
      const measured = await test(workshop, problem, choice, fitted, views);
      return hasTime(seconds)
        ? measured
        : { ...measured, model: await fetchModel(workshop, problem, fitted, target.rows - heldRows, threshold) };
    });
    await fitter.release();
    return result;
  }

  const first = problem.holdout && (await tested(problem.holdout));
  if (first?.model) return { ...first, model: first.model, isRefitted: false };
  session.step(`Fitting ${contender.name} on all rows`);
  return new Fitter(workshop, view).with(contender.pipeline, async (fitted) => {
    await warnOfSkipped(session, contender.pipeline, fitted, view, target.rows);
    session.step('Fetching the model');
    const model = await fetchModel(workshop, problem, fitted, target.rows, threshold);
    const inSample = async (): Promise<ColumnBaseline[]> =>
      predictionBaselines(
        session,
        await predictions(fitted, view, plan.columns, { threshold }),
        target.rows,
        model.output ?? {},
      );
    // A pipeline's own indexer may order two classes of nearly equal size otherwise once the holdout is added.
    const isComparable =
      first?.predicted.at(1)?.name ===
      (model.output?.task === 'binary' ? `probability_${model.output.classes?.[1]}` : first?.predicted.at(1)?.name);
    return {
      model,
      holdout: first?.holdout,
      predicted: first && isComparable ? first.predicted : await inSample(),
      isRefitted: true,
    };
  });
}
