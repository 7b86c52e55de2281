import { AutopipeError, type Frame, type Model } from '@autopipe/core';
import { counted, quote } from '@autopipe/core/internal';
import type { ModelVersion, RunOptions } from '@autopipe/tracking';
import { checkModelName, promote, versionUri } from '@autopipe/tracking/internal';
import type { GateResult, Promotion, PromotionTarget } from '@autopipe/tracking/internal';
import { allStages } from '../models/all-stages.js';
import { loadTrackedModel, type TrackedModelOptions } from './models.js';
import { defaultTracker, logAndRegister, unreachedRegistry, withRun } from './runs.js';

export type { GateResult, Promotion };

/** Adds a model or a feature set to the registry as the next version of `name`, in a run of its own. */
export async function registerModel(
  name: string,
  model: Model,
  options: Omit<RunOptions, 'name' | 'resume'> = {},
): Promise<ModelVersion> {
  checkModelName(name);
  const { version, failure } = await withRun({ name: `register ${name}`, ...options }, (run) =>
    logAndRegister(run, model, name, options.tracker ? undefined : unreachedRegistry()),
  );
  if (failure) throw failure;
  return version as ModelVersion;
}

/** What a version must do to be promoted: beat the current holder on these rows. */
export interface Gate {
  /** Rows with the target, which neither model was trained on. A function reads them as each model needs. */
  readonly data: Frame | ((model: Model) => Promise<Frame>);
  /** By default `logLoss` for classes, and `rmse` for numbers. */
  readonly metric?: string;
  /** It must be better by more than this. By default, 0. */
  readonly margin?: number;
}

export interface PromoteOptions extends PromotionTarget, TrackedModelOptions {
  /** By default, the latest. */
  readonly version?: number;
  /** Promotes the version only if it beats the current holder. */
  readonly gate?: Gate;
}

type Contender = Pick<ModelVersion, 'version'> & { readonly model: Model };

const shown = (value: number): string => String(Number(value.toPrecision(6)));

async function compare(
  { data, margin = 0, ...gate }: Gate,
  candidate: Contender,
  holder?: Contender,
): Promise<GateResult> {
  const [{ evaluate, isLargerBetter }, { metricFor }] = await Promise.all([
    import('@autopipe/tuning'),
    import('@autopipe/tuning/internal'),
  ]);
  const { output, target } = candidate.model;
  if (!output)
    throw new AutopipeError('no-prediction', `Version ${candidate.version} is a feature set, so it has no score.`);
  const metric = metricFor(gate.metric ?? (output.task === 'regression' ? 'rmse' : 'logLoss'), output.task);
  const measure = async ({
    version,
    model,
  }: Contender): Promise<{ score: number; rows: number; positive?: string }> => {
    if (model.target?.name !== target?.name) {
      const targets = `${quote(target?.name ?? '')} and ${quote(model.target?.name ?? '')}`;
      throw new AutopipeError(
        'bad-param',
        `Versions ${candidate.version} and ${version} predict different columns: ${targets}.`,
      );
    }
    const { metrics, rows, positiveClass } = evaluate(model, typeof data === 'function' ? await data(model) : data);
    const score = metrics[metric];
    if (score !== undefined) return { score, rows: rows.used, positive: positiveClass };
    throw new AutopipeError('bad-value', `Version ${version} has no ${metric} on this data. Choose another metric.`);
  };

  const ours = await measure(candidate);
  const opening = `Version ${candidate.version} has ${metric} ${shown(ours.score)} on ${counted(ours.rows, 'row')}`;
  if (!holder)
    return { passed: true, metric, score: ours.score, message: `${opening}, and there is no other holder to beat.` };
  const theirs = await measure(holder);
  if (ours.positive !== theirs.positive && /ByLabel$|^areaUnderPR$/.test(metric)) {
    const message = `The two versions take different classes as positive, so ${metric} cannot compare them.`;
    throw new AutopipeError('bad-param', message);
  }
  const beats = (isLargerBetter(metric) ? ours.score - theirs.score : theirs.score - ours.score) > margin;
  const rival = `version ${holder.version}'s ${shown(theirs.score)}`;
  // A model could win by leaving out the rows that are hard.
  const verdict =
    ours.rows < theirs.rows
      ? `but version ${holder.version} can score ${counted(theirs.rows, 'row')}`
      : `which ${beats ? 'beats' : 'does not beat'} ${rival}${margin > 0 ? ` by more than ${margin}` : ''}`;
  const passed = beats && ours.rows >= theirs.rows;
  return { passed, metric, score: ours.score, holderScore: theirs.score, message: `${opening}, ${verdict}.` };
}

/** Gives a version an alias or a stage. With a gate, only if it beats the version that holds it. */
export async function promoteModel(name: string, options: PromoteOptions): Promise<Promotion> {
  const { gate, tracker = defaultTracker(), stages = [] } = options;
  if (!gate) return promote(tracker, name, options);
  if (!((gate.margin ?? 0) >= 0))
    throw new AutopipeError('bad-param', `A gate's margin must be 0 or more.`, { param: 'margin' });
  const load = async (version: ModelVersion): Promise<Contender> => ({
    version: version.version,
    model: await loadTrackedModel(versionUri(version), { tracker, kinds: [...allStages, ...stages] }),
  });
  return promote(tracker, name, options, async (candidate, holder) =>
    compare(gate, await load(candidate), holder && (await load(holder))),
  );
}
