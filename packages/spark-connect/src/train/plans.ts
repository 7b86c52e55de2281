// What there is to compare: the learners that Spark has, or the settings of the user's own pipeline.
import type { ModelMember, TrainingRecord } from '@autopipe/auto';
import {
  badOption,
  balancer,
  inWords,
  learnerOf,
  learnerStage,
  nameOf,
  prepared,
  settingsOf,
  treatments,
  type Settings,
} from '@autopipe/auto/internal';
import {
  stringIndexer,
  type InputField,
  type Model,
  type Notice,
  type Params,
  type Pipeline,
  type PredictionColumns,
  type Task,
} from '@autopipe/core';
import { blankFrame, freeName, isNumericType, javaDouble, type FittedStage } from '@autopipe/core/internal';
import type { Profile } from '@autopipe/profile';
import type { ColumnSummary } from '@autopipe/profile/internal';
import { sqlDouble, sqlString } from '@autopipe/spark-model/internal';
import { applyCandidate } from '@autopipe/tuning/internal';
import { resolved } from '../fit/fit.js';
import { check, type Checked } from '../fit/fitter.js';
import { checkStage } from '../fit/support.js';
import { aliasOf, columnSql } from '../table/names.js';
import { refusal } from '../table/open.js';
import type { Alias } from '../transport/messages.js';
import { chooseFeatures } from './features.js';
import type { Target } from './target.js';

export interface Contender extends Omit<ModelMember, 'weight'> {
  readonly pipeline: Checked;
}

export interface Plan {
  /** The cheapest first. */
  readonly contenders: readonly Contender[];
  readonly columns: Omit<PredictionColumns, 'task'>;
  /** The columns as the model records them. */
  readonly fields: readonly InputField[];
  /** Where the classes' order is fixed beforehand: the column that holds their indices, and the same as a stage. */
  readonly label?: { readonly alias: Alias; readonly stage: FittedStage };
  readonly alerts: readonly Notice[];
  describe(model: Model): Pick<TrainingRecord, 'columns' | 'dropped'>;
}

const learners = ['linear', 'tree', 'forest', 'gbt'] as const;
type Learner = (typeof learners)[number];

const spoken: Readonly<Record<Learner, string>> = {
  linear: 'a linear model',
  tree: 'a decision tree',
  forest: 'a random forest',
  gbt: 'boosted trees',
};

/** Spark runs a job for each level of each boosted tree, so its boosters are shorter, with longer steps, than ours. */
function trials(learner: Learner, rows: number): Params[] {
  const isSmall = rows < 5000;
  const minInstancesPerNode = Math.max(2, Math.min(50, Math.round(Math.sqrt(rows) / 4)));
  if (learner === 'linear') return isSmall ? [{ regParam: 0.001 }, { regParam: 0.05 }] : [{ regParam: 0.0001 }];
  if (learner === 'tree') return [{ maxDepth: isSmall ? 4 : 8, minInstancesPerNode: 2 * minInstancesPerNode }];
  if (learner === 'forest') return [{ numTrees: 50, maxDepth: isSmall ? 7 : 10, minInstancesPerNode }];
  return [{ maxIter: isSmall ? 25 : 60, maxDepth: isSmall ? 3 : 5, stepSize: 0.2, minInstancesPerNode }];
}

/** Refuses what Spark cannot honour, as far as that can be told without the data. */
export function checkSettings({ threads, balance, model, params, pipeline, grid, task }: Settings): void {
  if (threads !== undefined) throw refusal('threads', 'the cluster decides how many tasks run at once.');
  if (balance === 'smote') throw refusal('balance', 'it has no SMOTE. Use weights, over or under.');
  if (pipeline) for (const setting of settingsOf(grid)) applyCandidate(pipeline, setting).stages.forEach(checkStage);
  if (model === 'auto') return;
  // Until the task is known, a param must suit the regressor or the classifier.
  const tasks: Task[] = task ? [task] : ['binary', 'regression'];
  const stages = tasks.flatMap((one) => {
    try {
      return [learnerStage(model, one, params, model)];
    } catch {
      return [];
    }
  });
  checkStage(stages.at(0) ?? learnerStage(model, tasks[0], params, model));
}

const binaryBoosting = (param: string): Error =>
  refusal(param, 'its boosted trees take only two classes. Use a forest, or train without an engine.');

function labelOf({ field: { name, type }, classes }: Target, labelCol: string): Plan['label'] {
  const valueOf = (value: string): string => (type === 'double' ? sqlDouble(Number(value)) : sqlString(value));
  const cases = classes.map((one, at) => `WHEN ${valueOf(one.name)} THEN ${at}D`);
  const text = `CASE ${type === 'double' ? columnSql(name) : `string(${columnSql(name)})`} ${cases.join(' ')} END`;
  // Without it, Spark would take the largest index in a fold for the last class.
  const metadata = JSON.stringify({ ml_attr: { type: 'nominal', num_vals: classes.length } });
  const labels = classes.map((one) => (type === 'double' ? javaDouble(Number(one.name)) : one.name));
  return {
    alias: { names: [aliasOf(labelCol)], expression: { sql: { text } }, metadata },
    stage: {
      ...stringIndexer({ inputCol: name, outputCol: labelCol, handleInvalid: 'skip' }),
      id: 'label',
      fitted: { state: { labelsArray: [labels] } },
    },
  };
}

export function automaticPlan(
  settings: Settings,
  target: Target,
  fields: readonly InputField[],
  profile: Profile,
  summaries: readonly ColumnSummary[],
): Plan {
  const { task } = target;
  const { model, balance, small, folds } = settings;
  if (model === 'gbt' && task === 'multiclass') throw binaryBoosting('model');
  const free = (name: string): string =>
    freeName(name, (one) => fields.some((field) => field.name.toLowerCase() === one.toLowerCase()));
  const featuresCol = free('features');
  const weightCol = free('weight');
  const isClass = task !== 'regression';
  const labelCol = isClass ? free('label') : settings.target;
  const columns = {
    labelCol,
    predictionCol: free('prediction'),
    ...(isClass && { probabilityCol: free('probability'), rawPredictionCol: free('rawPrediction') }),
  };
  const features = chooseFeatures(profile, summaries, settings, featuresCol);
  const balancing = balance === 'none' ? [] : [balancer(balance, { labelCol, featuresCol, weightCol })];
  const wiring = { ...columns, featuresCol, ...(balance === 'weights' && { weightCol }) };
  const working: InputField[] = isClass ? [...fields, { name: labelCol, type: 'double' }] : [...fields];

  const tried =
    model === 'auto'
      ? learners.filter((one) => !(one === 'gbt' && task === 'multiclass') && !(one === 'forest' && small))
      : [model];
  const contenders = tried.flatMap((learner) => {
    const all = (folds === 0 ? [{}] : trials(learner, profile.rows)).map((params) => ({
      ...params,
      ...settings.params,
    }));
    return [...new Map(all.map((params) => [JSON.stringify(params), params])).values()].map((params, at) => {
      const stages = [
        ...features.stages(learner === 'linear'),
        ...balancing,
        learnerStage(learner, task, { ...params, ...wiring }, learner),
      ];
      return {
        model: learner,
        name: at === 0 ? learner : `${learner} ${at + 1}`,
        params,
        pipeline: check(stages, working),
      };
    });
  });
  const left = task === 'multiclass' ? "Spark's boosted trees take only two classes, and it" : 'It';
  const message = `The search ran on Spark, so it tried the learners that Spark has: ${inWords(tried.map((one) => spoken[one]))}. ${left} does not blend them.`;
  return {
    contenders,
    columns,
    // A quantity that was whole in training may have a fraction when it is scored.
    fields: fields.map((field) =>
      isNumericType(field.type) && !(isClass && field.name === settings.target) ? { ...field, type: 'double' } : field,
    ),
    label: isClass ? labelOf(target, labelCol) : undefined,
    alerts: model === 'auto' ? [{ code: 'spark-learners', message }] : [],
    describe: () => ({ columns: features.columns, dropped: features.dropped }),
  };
}

export function pipelinePlan(settings: Settings, target: Target, fields: readonly InputField[], given: Pipeline): Plan {
  const table = { settings, frame: blankFrame(fields, 0) };
  const pipeline = prepared(table, resolved(given, fields));
  const all = settingsOf(settings.grid);
  if (settings.folds === 0 && all.length > 1)
    throw badOption('folds', `The grid has ${all.length} settings, which cannot be compared without folds.`);
  const { at, columns } = learnerOf(pipeline);
  const { definition, fitted } = pipeline.stages[at];
  if (definition.kind === 'GBTClassifier' && !fitted && target.task === 'multiclass') throw binaryBoosting('pipeline');
  const contenders = all.map((params) => ({
    model: 'pipeline',
    name: nameOf(params),
    params,
    pipeline: check(applyCandidate(pipeline, params).stages, fields),
  }));
  return { contenders, columns, fields, alerts: [], describe: (model) => treatments(table, model) };
}

export const describeChoice = ({ model, name, params }: Contender): string =>
  Object.hasOwn(spoken, model)
    ? `${spoken[model as Learner]}, fitted on Spark`
    : Object.keys(params).length > 0
      ? `the pipeline with ${name}`
      : name;
