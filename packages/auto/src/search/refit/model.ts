// Makes a model of fitted stages.
import { stringIndexer, type Model } from '@autopipe/core';
import {
  assembleModel,
  describeInputs,
  isNumericType,
  javaDouble,
  stagesFor,
  writtenNames,
  type FittedStage,
} from '@autopipe/core/internal';
import { pruneFeatures } from '../../columns/prune.js';
import type { Table } from '../../train/table.js';
import type { Problem } from '../problem.js';

function labelIndexer({ target, settings }: Table, { names }: Problem): FittedStage {
  const labels = target.classes.map(({ name }) => (target.column.type === 'double' ? javaDouble(Number(name)) : name));
  const stage = stringIndexer({ inputCol: settings.target, outputCol: names.label, handleInvalid: 'skip' });
  return { ...stage, id: 'label', fitted: { state: { labelsArray: [labels] } } };
}

/** A model of these stages, less those that its last one does not depend on. */
export function modelFrom(table: Table, problem: Problem, fitted: readonly FittedStage[], rows: number): Model {
  const { frame, settings } = table;
  const isClass = problem.task !== 'regression';
  const stages = pruneFeatures(stagesFor(fitted, writtenNames(fitted[fitted.length - 1])).stages, frame);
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
