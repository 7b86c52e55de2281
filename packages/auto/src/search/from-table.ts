// What the search takes from the user's table.
import { doubleColumn, Frame } from '@autopipe/core';
import { freeName } from '@autopipe/core/internal';
import type { Table } from '../train/table.js';
import type { Feature, Names, Problem } from './problem.js';
import { doublesOf } from './validation/fitting.js';

/** Spark's usual names where they are free. Spark takes no notice of case, so neither does this. */
function namesFor({ frame, target, settings }: Table): Names {
  const taken = new Set(frame.names.map((name) => name.toLowerCase()));
  const free = (name: string): string => freeName(name, (candidate) => taken.has(candidate.toLowerCase()));
  return {
    label: target.task === 'regression' ? settings.target : free('label'),
    prediction: free('prediction'),
    probability: free('probability'),
    rawPrediction: free('rawPrediction'),
    prefix: '_'.repeat(1 + frame.names.reduce((most, name) => Math.max(most, /^_*/.exec(name)?.[0].length ?? 0), 0)),
  };
}

export function problemOf(table: Table, features: readonly Feature[]): Problem {
  const { target, frame, settings } = table;
  const classes = target.classes.map(({ name }) => name);
  return {
    task: target.task,
    classes,
    features,
    rows: frame.numRows,
    names: namesFor(table),
    balance: settings.balance,
  };
}

/** The columns that recipes are fitted on: the features and the label. */
export function workFrame({ features, names, classes }: Problem, frame: Frame, label: Float64Array): Frame {
  // A code that is also a quantity is indexed as the double that it will be at scoring.
  const columns = features.map(
    (one) =>
      [
        one.name,
        one.role === 'number' && one.levels > 0 ? doubleColumn(doublesOf(frame, one.name)) : frame.column(one.name),
      ] as const,
  );
  return new Frame([
    ...columns,
    [names.label, { ...doubleColumn(label), attributes: classes.length > 0 ? { levels: classes } : {} }],
  ]);
}
