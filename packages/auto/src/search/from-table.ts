// What the search takes from the user's table.
import { doubleColumn, Frame } from '@autopipe/core';
import { freeName } from '@autopipe/core/internal';
import { objectiveOf, regressionObjectiveNames } from '@autopipe/learn/internal';
import { doublesOf } from '@autopipe/tuning/internal';
import { added, type Feature, type Names } from '../columns/feature.js';
import { usualObjective } from '../learners/objectives.js';
import type { Table } from '../train/table.js';
import type { Problem } from './problem.js';
import { type Labels } from './validation/labels.js';

/** Spark's usual names where they are free. Spark takes no notice of case, so neither does this. */
function namesFor({ frame, target, settings, weight }: Table): Names {
  const taken = new Set(frame.names.map((name) => name.toLowerCase()));
  const free = (name: string): string => freeName(name, (candidate) => taken.has(candidate.toLowerCase()));
  const underscores = frame.names.reduce((most, name) => Math.max(most, /^_*/.exec(name)?.[0].length ?? 0), 0);
  const prefix = '_'.repeat(1 + underscores);
  return {
    label: target.task === 'regression' ? settings.target : free('label'),
    prediction: free('prediction'),
    probability: free('probability'),
    rawPrediction: free('rawPrediction'),
    weight: weight && added({ prefix }, 'rowWeight'),
    prefix,
  };
}

/** The user's objective, or else the one whose loss their metric is. */
function objectiveChoice({ settings, target, metric }: Table): Problem['objective'] {
  if (target.task !== 'regression') return { name: usualObjective(target) };
  const name = settings.objective ?? regressionObjectiveNames.find((one) => objectiveOf(one).metric === metric);
  return { name: name ?? 'squared', quantile: name === 'quantile' ? settings.quantile : undefined };
}

function signOf(label: Float64Array): Problem['labelSign'] {
  const least = label.reduce((low, value) => Math.min(low, value), Infinity);
  if (least === 0) return 'never-negative';
  return least > 0 ? 'positive' : 'any';
}

/** Where the user named no groups and no weights, the groups are rows with their copies. */
function repeatShareOf(table: Table): number | undefined {
  const { groups } = table.keys();
  if (!groups || table.settings.group !== undefined || table.weight) return undefined;
  return 1 - (1 + groups.reduce((most, group) => Math.max(most, group), 0)) / groups.length;
}

export function problemOf(table: Table, features: readonly Feature[]): Problem {
  const { target, frame, settings } = table;
  const { monotone } = settings;
  const classes = target.classes.map(({ name }) => name);
  return {
    task: target.task,
    classes,
    features,
    rows: frame.numRows,
    names: namesFor(table),
    monotone: Object.keys(monotone).length > 0 ? monotone : undefined,
    balance: settings.balance,
    objective: objectiveChoice(table),
    isObjectiveGiven: settings.objective !== undefined,
    labelSign: signOf(target.label),
    repeatShare: repeatShareOf(table),
    effort: settings.best ? 'best' : 'usual',
  };
}

/** The columns that recipes are fitted on: the features, the label and any weights. */
export function workFrame({ features, names, classes }: Problem, frame: Frame, { label, weight }: Labels): Frame {
  // A code that is also a quantity is indexed as the double that it will be at scoring.
  const columns = features.map(({ name, role, levels }) => {
    const column = frame.column(name);
    const isCode = role === 'number' && levels > 0 && column.type !== 'string';
    return [name, isCode ? doubleColumn(doublesOf(frame, name)) : column] as const;
  });
  const labelled = new Frame([
    ...columns,
    [names.label, { ...doubleColumn(label), attributes: classes.length > 0 ? { levels: classes } : {} }],
  ]);
  return weight && names.weight ? labelled.withColumn(names.weight, doubleColumn(weight)) : labelled;
}
