// The automatic search on a cluster: the learner families that Spark has, each with its own recipes for it.
import {
  families,
  learnerStage,
  withWeighting,
  type PipelineCandidate,
  type Settings,
  type Target,
} from '@autopipe/auto/internal';
import { pipeline, type Notice, type Params, type Stage } from '@autopipe/core';
import { freeName, inWords } from '@autopipe/core/internal';
import { binaryBoosting } from './refusals.js';

type Family = (typeof families)[keyof typeof families];

/** A name like `wanted` that no column has. Spark takes no notice of case, so neither does this. */
export const freeColumn = (wanted: string, taken: readonly string[]): string =>
  freeName(wanted, (name) => taken.some((other) => other.toLowerCase() === name.toLowerCase()));

function familiesFor({ model, small }: Settings, { task }: Target): Family[] {
  const able = Object.values(families).filter(({ spark }) => spark?.tasks.includes(task));
  if (model === 'auto') return able.filter(({ isBulky }) => !(small && isBulky));
  if (!able.includes(families[model])) throw binaryBoosting('model');
  return [families[model]];
}

/** The family's recipes with the user's params on top, each once. */
function recipesOf({ spark }: Family, rows: number, { folds, params }: Settings): Params[] {
  const all = (folds === 0 ? [{}] : (spark?.recipes(rows) ?? [])).map((recipe) => ({ ...recipe, ...params }));
  return [...new Map(all.map((recipe) => [JSON.stringify(recipe), recipe])).values()];
}

export interface Wiring {
  /** The table's columns. */
  readonly names: readonly string[];
  readonly labelCol: string;
  readonly featuresCol: string;
  /** The stages that make the features, for a linear model or for trees. */
  readonly features: (isLinear: boolean) => Stage<unknown>[];
}

/** The cheapest first. */
export function automaticCandidates(
  settings: Settings,
  target: Target,
  rows: number,
  { names, labelCol, featuresCol, features }: Wiring,
): { candidates: PipelineCandidate[]; alerts: Notice[] } {
  const { task } = target;
  const outputs = task === 'regression' ? ['prediction'] : ['prediction', 'probability', 'rawPrediction'];
  const columns = {
    labelCol,
    featuresCol,
    ...Object.fromEntries(outputs.map((name) => [`${name}Col`, freeColumn(name, names)])),
  };
  const tried = familiesFor(settings, target);
  const candidates = tried.flatMap((family) =>
    recipesOf(family, rows, settings).map((params, at): PipelineCandidate => {
      const { name: model, spoken, needs } = family;
      const stages = [
        ...features(needs.categories === 'one-hot'),
        learnerStage(model, task, { ...params, ...columns }, model),
      ];
      return {
        model,
        name: at === 0 ? model : `${model} ${at + 1}`,
        description: `${spoken}, fitted on Spark`,
        params,
        pipeline: pipeline(withWeighting(pipeline(stages), settings, names)),
      };
    }),
  );
  const limit = task === 'multiclass' ? "Spark's boosted trees take only two classes, and it" : 'It';
  const message = `The search ran on Spark, so it tried the learners that Spark has: ${inWords(tried.map(({ spoken }) => spoken))}. ${limit} does not blend them.`;
  return { candidates, alerts: settings.model === 'auto' ? [{ code: 'spark-learners', message }] : [] };
}
