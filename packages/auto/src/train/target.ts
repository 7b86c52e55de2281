// The first step: from a summary of the target to the task, its classes, the objective and the metric.
import { AutopipeError, type DataType, type Notice, type Phrase, type Task } from '@autopipe/core';
import { counted, isNumericType, keyedOption, option, phrase, quote, worded } from '@autopipe/core/internal';
import { objectiveOf, type Objective, type ObjectiveName } from '@autopipe/learn/internal';
import { taskOf } from '@autopipe/profile/internal';
import { customScoring, metricFor, scoringFor, type Scored } from '@autopipe/tuning/internal';
import { learnerOf } from '../pipelines/learner.js';
import { constantPredictions } from '../report/baseline.js';
import { sampleRows } from '../columns/sample.js';
import type { Backend, Target, TargetClass, TargetSummary } from './backend.js';
import { badOption, type Settings } from './options.js';
import { noWeight, weightlessAlerts } from './weights.js';

/** More different texts than this, with hardly any repeats, are names. */
const FEW_TEXTS = 20;
/** Up to this many different whole numbers may as well be classes. */
const FEW_NUMBERS = 50;
/** The rows on which a function of the user's is tried out. */
const TRIAL_ROWS = 1000;
const AFFIRMATIVE = /^(?:1|true|yes|y|t)$/i;

const defaultObjectives: Readonly<Record<Task, ObjectiveName>> = {
  regression: 'squared',
  binary: 'logistic',
  multiclass: 'softmax',
};

const unusable = (column: string, problem: string | Phrase): AutopipeError =>
  new AutopipeError('bad-target', phrase`The target ${quote(column)} ${problem}`, { column });

export function checkTargetType(name: string, type: DataType): void {
  if (type === 'string' || type === 'boolean' || isNumericType(type)) return;
  throw unusable(name, `is of the type ${type}. Only numbers, text and booleans can be predicted.`);
}

/** Several classes go in their natural order. Of two, the positive one comes second: the "yes", or else the rarer. */
function orderClasses(classes: readonly TargetClass[], type: DataType): TargetClass[] {
  const all = classes.toSorted((a, b) => {
    if (isNumericType(type)) return Number(a.name) - Number(b.name);
    return a.name < b.name ? -1 : 1;
  });
  if (all.length !== 2) return all;
  const isYes = all.map(({ name }) => AFFIRMATIVE.test(name));
  // Of the codes 1 and 2, neither is a "yes".
  const isUnclear = isYes[0] === isYes[1] || (isNumericType(type) && Number(all[0].name) > 0);
  return (isUnclear ? all[0].count < all[1].count : isYes[0]) ? all.reverse() : all;
}

/** The task that the options name or imply. `multiclass` stands for any number of classes. */
export function givenTask({ task, objective, pipeline }: Settings): Task | undefined {
  if (!pipeline) return objective ? 'regression' : task;
  const isRegression = learnerOf(pipeline).columns.task === 'regression';
  if (task !== undefined && isRegression !== (task === 'regression')) {
    const learner = isRegression ? 'regressor' : 'classifier';
    throw badOption('task', `The pipeline's learner is a ${learner}, so the task cannot be ${task}.`);
  }
  return task ?? (isRegression ? 'regression' : 'multiclass');
}

function chooseTask(summary: TargetSummary, given: Task | undefined): Task {
  const { type, distinct, wholeNumbers, rows } = summary;
  if (given === 'multiclass' && distinct === 2) return 'binary';
  return (
    given ?? taskOf({ origType: type, nbDistinctValues: distinct, nullCount: 0, wholeNumbers }, rows) ?? 'regression'
  );
}

function checkTask(task: Task, { type, distinct, rows }: TargetSummary, settings: Settings, maxClasses: number): void {
  const { target: name } = settings;
  if (task === 'regression' && type === 'string') {
    const advice = phrase`If it holds numbers, use ${keyedOption('types', name, 'double')}.`;
    throw badOption('task', phrase`The target ${quote(name)} is text, so it cannot be a regression's. ${advice}`);
  }
  if (task === 'binary' && distinct > 2) {
    throw badOption(
      'task',
      `The target ${quote(name)} has ${counted(distinct, 'value')}, and a binary task needs two.`,
    );
  }
  if (task !== 'multiclass') return;
  if (distinct > maxClasses) {
    const limit = `at most ${counted(maxClasses, 'class', 'classes')} can be learned`;
    throw unusable(
      name,
      `has ${counted(distinct, 'distinct value')}, and ${limit}. Merge them, or choose another column.`,
    );
  }
  if (givenTask(settings) === undefined && distinct > FEW_TEXTS && distinct > rows / 2) {
    const seen = `has ${counted(distinct, 'distinct text')} in ${counted(rows, 'row')}, which looks like names rather than classes`;
    throw unusable(name, phrase`${seen}. Choose another column, or insist with ${option('task', 'multiclass')}.`);
  }
}

/** Refuses the options that mean nothing for this task. */
function checkOptions(task: Task, { target, balance, cost, monotone }: Settings): void {
  if (task === 'regression' && balance !== 'none') {
    const problem = `Only classes can be balanced, and the target ${quote(target)} is taken for a quantity.`;
    throw badOption(
      'balance',
      phrase`${problem} Leave out ${option('balance')}, or use ${option('task', 'multiclass')}.`,
    );
  }
  if (task !== 'binary' && cost) {
    throw badOption(
      'cost',
      phrase`${option('cost')} sets the threshold between two classes, and ${quote(target)} does not have two.`,
    );
  }
  if (task === 'multiclass' && Object.keys(monotone).length > 0) {
    const problem = `${quote(target)} is taken for several classes, which have no direction.`;
    throw badOption(
      'monotone',
      phrase`${problem} Leave out ${option('monotone')}, or use ${option('task', 'regression')}.`,
    );
  }
}

function assumedTask(name: string, task: Task, distinct: number): Notice[] {
  if (distinct <= 2 || (task === 'regression' && distinct > FEW_NUMBERS)) return [];
  const choice =
    task === 'multiclass'
      ? phrase`classes (multiclass). To predict a quantity, use ${option('task', 'regression')}`
      : phrase`a quantity (regression). To predict classes, use ${option('task', 'multiclass')}`;
  const text = phrase`The target ${quote(name)} has only ${distinct} different whole numbers, which are taken for ${choice}.`;
  return [{ code: 'task-assumed', column: name, ...worded(text) }];
}

function leftOut(name: string, { totalRows, weightless, rows, strays, hasInfinities }: TargetSummary): Notice[] {
  const alerts: Notice[] = [];
  if (strays) {
    const { count, text, row } = strays;
    const seen = `The target ${quote(name)} is numeric, but for ${counted(count, 'row')} with text, such as ${quote(text)} in row ${row}.`;
    const said = phrase`${seen} ${count === 1 ? 'That row is' : 'Those rows are'} left out. To predict classes instead, use ${option('task', 'multiclass')}.`;
    alerts.push({ code: 'stray-target', column: name, count, ...worded(said) });
  }
  const count = totalRows - weightless - rows - (strays?.count ?? 0);
  if (count === 0) return alerts;
  const message = `Left out ${counted(count, 'row')} in which the target ${quote(name)} is missing${hasInfinities ? ' or infinite' : ''}.`;
  return [...alerts, { code: 'missing-target', column: name, count, message }];
}

/** Labels like the target's, with what the baseline predicts for them. */
function trialRows({ numbers, rows }: TargetSummary, classes: readonly TargetClass[], objective: Objective): Scored {
  const ofClasses = classes.flatMap(({ count }, at) =>
    new Array<number>(Math.ceil((TRIAL_ROWS * count) / rows)).fill(at),
  );
  const label =
    numbers && classes.length === 0
      ? Float64Array.from(sampleRows(numbers.length, TRIAL_ROWS, 0), (row) => numbers[row])
      : Float64Array.from(ofClasses);
  return constantPredictions(objective, { label }, { label });
}

export async function readTarget(backend: Backend, settings: Settings): Promise<Target> {
  const { target: name, metric: asked, quantile } = settings;
  const given = givenTask(settings);
  const summary = await backend.summarizeTarget();
  const { totalRows, weightless, rows, distinct, type } = summary;
  if (totalRows === 0) throw new AutopipeError('no-rows', 'The table has no rows to train on.');
  if (weightless === totalRows) throw noWeight(settings.weight ?? '');
  if (distinct === 0) throw unusable(name, 'has no values, so there is nothing to learn.');
  if (distinct === 1) {
    const only = quote(summary.classes()[0].name);
    const among = weightless > 0 ? ' in the rows that have a weight above 0' : '';
    throw unusable(
      name,
      `has only one value, ${only}${among}, so there is nothing to tell apart. Training needs rows with at least two.`,
    );
  }
  const task = chooseTask(summary, given);
  checkTask(task, summary, settings, backend.maxClasses);
  checkOptions(task, settings);

  const classes = task === 'regression' ? [] : orderClasses(summary.classes(), type);
  const objective = objectiveOf(settings.objective ?? defaultObjectives[task], { quantile, classes: classes.length });
  const metric = metricFor(typeof asked === 'string' ? asked : objective.metric, task);
  const scoring =
    typeof asked === 'function'
      ? customScoring(asked, trialRows(summary, classes, objective))
      : scoringFor(metric, { quantile });
  const assumed = given === undefined && summary.wholeNumbers ? assumedTask(name, task, distinct) : [];
  return {
    task,
    classes,
    totalRows,
    weightless,
    rows,
    objective,
    scoring,
    metric,
    alerts: [...assumed, ...weightlessAlerts(settings.weight, weightless), ...leftOut(name, summary)],
  };
}

/** Refuses an objective or a metric that these labels rule out, as a negative one does Poisson's. */
export function checkLabels({ objective, scoring, task }: Target, label: Float64Array, { target }: Settings): void {
  if (task !== 'regression') return;
  const need = objective.unsuitable(label);
  if (need !== undefined)
    throw badOption('objective', `The objective ${objective.name} does not suit ${quote(target)}: it ${need}.`);
  if (scoring.name.endsWith('Deviance') && Number.isNaN(scoring.measure({ label, prediction: label }))) {
    throw badOption(
      'metric',
      `${scoring.name} is not defined for the lowest values of ${quote(target)}. Choose another metric.`,
    );
  }
}
