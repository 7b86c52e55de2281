// A booster as a model: index the categories, apply the library's rules for values, assemble, and run the trees.
import {
  AutopipeError,
  derive,
  stringIndexer,
  vectorAssembler,
  type DataType,
  type Expression,
  type InputField,
  type Model,
  type Stage,
} from '@autopipe/core';
import { assembleModel, counted, freeName, quote, type FittedStage } from '@autopipe/core/internal';
import { gbtClassifier, gbtRegressor } from '@autopipe/learn';
import { countRounds } from '@autopipe/learn/internal';
import type { Booster, BoosterOptions, Feature } from './booster.js';
import { ensembleOf } from './ensemble.js';

/** Gives a column of ours a name that no other has. */
type Namer = (wanted: string) => string;

const fitted = (stage: Stage<unknown>, id: string, state: unknown = null): FittedStage => ({
  ...stage,
  id,
  fitted: { state },
});

function typeOf({ categories, isBoolean }: Feature): DataType {
  if (!categories) return isBoolean ? 'boolean' : 'double';
  if (categories.every((category) => typeof category === 'number')) return 'double';
  return categories.every((category) => typeof category === 'boolean') ? 'boolean' : 'string';
}

function fieldOf(feature: Feature): InputField {
  const { name, missing, categories } = feature;
  const type = typeOf(feature);
  // The file does not say which columns were booleans, so any number may be written as true or false.
  const truths = type === 'double' && !categories ? { truths: true } : {};
  return { name, type, spelling: missing === undefined ? truths : { ...truths, missing: [String(missing)] } };
}

function firstRepeat(names: readonly string[]): string | undefined {
  const seen = new Set<string>();
  for (const name of names) {
    if (seen.has(name)) return name;
    seen.add(name);
  }
  return undefined;
}

function inputStages(features: readonly Feature[], outputCol: string, name: Namer): FittedStage[] {
  const inputCols: string[] = [];
  const outputCols: string[] = [];
  const labelsArray: string[][] = [];
  const prepared: [string, Expression][] = [];
  const slots = features.map(({ name: source, categories, prepare }) => {
    let column = source;
    if (categories) {
      column = name(`${source}_code`);
      inputCols.push(source);
      outputCols.push(column);
      labelsArray.push(categories.map(String));
    }
    if (!prepare) return column;
    const slot = name(`${source}_value`);
    prepared.push([slot, prepare({ col: column })]);
    return slot;
  });
  const stages: FittedStage[] = [];
  if (inputCols.length > 0) {
    stages.push(fitted(stringIndexer({ inputCols, outputCols, handleInvalid: 'keep' }), 'codes', { labelsArray }));
  }
  if (prepared.length > 0) stages.push(fitted(derive({ columns: Object.fromEntries(prepared) }), 'values'));
  return [...stages, fitted(vectorAssembler({ inputCols: slots, outputCol, handleInvalid: 'keep' }), 'features')];
}

const countClasses = ({ link, outputs }: Booster): number => {
  if (link === 'softmax') return outputs.length;
  return link === 'binary' ? 2 : 0;
};

function checkClasses(booster: Booster, classes: readonly string[]): void {
  const count = countClasses(booster);
  if (classes.length === count && firstRepeat(classes) === undefined) return;
  const message =
    count === 0
      ? 'The model predicts a number, so it has no classes to name.'
      : `The model needs a different name for each of its ${counted(count, 'class', 'classes')}, but was given ${classes.map(quote).join(', ')}.`;
  throw new AutopipeError('bad-param', message, { param: 'classes' });
}

function learnerStage(booster: Booster, featuresCol: string, labelCol: string, name: Namer): FittedStage {
  const state = ensembleOf(booster);
  const params = { featuresCol, labelCol, predictionCol: name('prediction'), maxIter: countRounds(state) };
  const learner =
    countClasses(booster) === 0
      ? gbtRegressor(params)
      : gbtClassifier({ ...params, probabilityCol: name('probability'), rawPredictionCol: name('rawPrediction') });
  return fitted(learner, booster.library.toLowerCase(), state);
}

export function boosterModel(booster: Booster, { classes, target: given }: BoosterOptions): Model {
  const fields = booster.features.map(fieldOf);
  const names = [...fields.map((field) => field.name), ...(given === undefined ? [] : [given])];
  const repeat = firstRepeat(names);
  if (repeat !== undefined) {
    throw new AutopipeError('bad-param', `Two of the model's columns are named ${quote(repeat)}.`, { column: repeat });
  }
  const taken = new Set(names);
  const name: Namer = (wanted) => {
    const free = freeName(wanted, (candidate) => taken.has(candidate));
    taken.add(free);
    return free;
  };
  const target = given ?? name('label');
  const featuresCol = name('features');
  const stages = inputStages(booster.features, featuresCol, name);
  let labelCol = target;
  if (classes) {
    checkClasses(booster, classes);
    labelCol = name(`${target}_code`);
    const indexer = stringIndexer({ inputCol: target, outputCol: labelCol });
    stages.push(fitted(indexer, 'classes', { labelsArray: [[...classes]] }));
  }
  stages.push(learnerStage(booster, featuresCol, labelCol, name));
  fields.push({ name: target, type: classes ? 'string' : 'double' });
  return assembleModel({ stages, fields, target });
}
