// Between the user's table and the search: the problem that is handed over, and the model that is made of the answer.
import { AutopipeError, doubleColumn, Frame, stringIndexer, type Model } from '@autopipe/core';
import {
  assembleModel,
  describeInputs,
  freeName,
  isNumericType,
  javaDouble,
  quote,
  stagesFor,
  writtenNames,
  type FittedStage,
} from '@autopipe/core/internal';
import type { DroppedColumn } from '../report/types.js';
import { doublesOf } from '../search/fitting.js';
import type { Feature, Names, Problem } from '../search/recipe.js';
import type { Table } from './table.js';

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

export function problemOf(table: Table, features: readonly Feature[], dropped: readonly DroppedColumn[]): Problem {
  const { target, frame, settings } = table;
  if (features.length === 0) {
    const reasons = dropped.slice(0, 3).map(({ message }) => ` ${message}`);
    const advice = dropped.length > 0 ? ' To use a column all the same, name it with --keep.' : '';
    throw new AutopipeError(
      'no-features',
      `There is no column to predict ${quote(settings.target)} from.${reasons.join('')}${advice}`,
    );
  }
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

function labelIndexer({ target, settings }: Table, { names }: Problem): FittedStage {
  const labels = target.classes.map(({ name }) => (target.column.type === 'double' ? javaDouble(Number(name)) : name));
  const stage = stringIndexer({ inputCol: settings.target, outputCol: names.label, handleInvalid: 'skip' });
  return { ...stage, id: 'label', fitted: { state: { labelsArray: [labels] } } };
}

/** A model of these stages, less those that its last one does not depend on. */
export function modelFrom(table: Table, problem: Problem, fitted: readonly FittedStage[], rows: number): Model {
  const { frame, settings } = table;
  const isClass = problem.task !== 'regression';
  const { stages } = stagesFor(fitted, writtenNames(fitted[fitted.length - 1]));
  // A quantity that was whole in training may have a fraction when it is scored.
  const fields = describeInputs(frame).map((field) =>
    isNumericType(field.type) && !(isClass && field.name === settings.target)
      ? { ...field, type: 'double' as const }
      : field,
  );
  return assembleModel({
    stages: isClass ? [labelIndexer(table, problem), ...stages] : stages,
    fields,
    target: settings.target,
    provenance: { seed: settings.seed, rows },
  });
}
