// Asks Autopipe what Spark was asked, and compares the answers.
import { readFileSync } from 'node:fs';
import { AutopipeError, featureStages, Frame, Pipeline, type Model } from '@autopipe/core';
import * as learn from '@autopipe/learn';
import * as tuning from '@autopipe/tuning';
import { expect } from 'vitest';
import type { Case, Described } from './case.fixture.js';
import { featureCases } from './feature-cases.fixture.js';
import { learnerCases } from './learner-cases.fixture.js';
import { sqlCases } from './sql-cases.fixture.js';
import { tables, type TableName } from './tables.fixture.js';

export const cases = [...featureCases, ...sqlCases, ...learnerCases];

/** What Spark 4.0 answered, a case to a line. `interop/spark-parity` writes it, and checks it against Spark. */
export const answersFile = new URL('spark-answers.jsonl', import.meta.url);

export const readAnswers = (file: URL | string): Map<string, unknown> =>
  new Map(
    readFileSync(file, 'utf8')
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line)),
  );

/** Vectors wider than this are compared by their entries. */
const WIDE = 64;

/** Relative to a value's size, or absolute below 1. */
export const tolerances = { columns: 1e-9, metrics: 1e-9, coefficients: 1e-5, search: 1e-5, heldOutScore: 1e-9 };

/** The engines place bin edges and draw samples differently, which moves a loss by this share either way. */
const TREE_NOISE = 0.02;

function frameOf(name: TableName): Frame {
  const entries = Object.entries(tables[name]);
  const columns = entries.map(([column, { type, values }]) => [
    column,
    type === 'double' ? values.map((value) => (value === null ? null : Number(value))) : values,
  ]);
  const types = entries.map(([column, { type }]) => [column, type]);
  return Frame.fromColumns(Object.fromEntries(columns), Object.fromEntries(types));
}

function plain(value: unknown): unknown {
  if (typeof value === 'bigint') return Number(value);
  if (typeof value === 'number') return Number.isFinite(value) ? value : String(value);
  if (!Array.isArray(value)) return value;
  if (value.length <= WIDE) return value.map(plain);
  const slots = [...value.keys()].filter((slot) => value[slot] !== 0);
  return { size: value.length, slots, values: slots.map((slot) => plain(value[slot])) };
}

/** A foreseen failure is an answer too. Any other is a bug. */
async function attempt(work: () => unknown): Promise<unknown> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof AutopipeError) return { error: error.message };
    throw error;
  }
}

function evaluatorOf({ kind, params }: Described): tuning.Evaluator {
  if (kind === 'RegressionEvaluator') return tuning.regressionEvaluator(params);
  if (kind === 'BinaryClassificationEvaluator') return tuning.binaryClassificationEvaluator(params);
  return tuning.multiclassClassificationEvaluator(params);
}

function coefficientsOf(model: Model) {
  const state = model.data.stages.at(-1)!.state as {
    coefficients: Float64Array;
    intercepts?: Float64Array;
    intercept: number;
  };
  return { coefficients: [...state.coefficients], intercepts: [...(state.intercepts ?? [state.intercept])] };
}

export async function answer(question: Case): Promise<unknown> {
  const stages = question.stages.map((stage, at) => ({ ...stage, id: `stage${at}` }));
  const estimator = Pipeline.fromData({ stages }, [...featureStages, ...learn.linearStages, ...learn.treeStages]);
  const train = frameOf(question.train);
  if (question.ask === 'search') {
    const estimatorParamMaps = question.grid.map((params) => ({ [stages.at(-1)!.id]: params }));
    const evaluator = evaluatorOf(question.evaluator);
    const result = await tuning
      .crossValidator({ estimator, estimatorParamMaps, evaluator, foldCol: 'fold' })
      .fit(train);
    return { avgMetrics: result.avgMetrics, stdMetrics: result.stdMetrics, best: coefficientsOf(result.bestModel) };
  }
  const model = await estimator.fit(train);
  if (question.ask === 'coefficients') return coefficientsOf(model);
  if (question.ask !== 'columns') {
    const scored = model.transform(frameOf(question.scored));
    return question.evaluators.map((evaluator) => evaluatorOf(evaluator).evaluate(scored));
  }
  const answers: Record<string, unknown> = {};
  for (const table of question.scored) {
    answers[table] = await attempt(() => {
      const scored = model.transform(frameOf(table));
      return Object.fromEntries(question.columns.map((name) => [name, scored.values(name).map(plain)]));
    });
  }
  return answers;
}

const isObject = (value: unknown): value is Record<string, unknown> => typeof value === 'object' && value !== null;

/** Where two answers differ. Failures agree if they happen at the same step, whatever their words. */
export function differences(actual: unknown, spark: unknown, tolerance: number, path = ''): string[] {
  if (typeof actual === 'number' && typeof spark === 'number') {
    if (Math.abs(actual - spark) <= tolerance * Math.max(1, Math.abs(spark))) return [];
  } else if (isObject(actual) && isObject(spark)) {
    const keys = Object.keys(spark);
    if (keys.join() === Object.keys(actual).join()) {
      return 'error' in spark
        ? []
        : keys.flatMap((key) => differences(actual[key], spark[key], tolerance, `${path}/${key}`));
    }
  } else if (actual === spark) return [];
  return [`${path}: ${JSON.stringify(actual)}, but Spark has ${JSON.stringify(spark)}`];
}

export async function expectAgreement(question: Case, spark: unknown): Promise<void> {
  const ours = await attempt(() => answer(question));
  // Only feature stages are given input that they must refuse.
  if (question.ask !== 'columns') expect(spark).not.toHaveProperty('error');
  // Spark checks the params and schema of a stage that learns nothing only once it transforms.
  const early = question.ask === 'columns' && 'error' in (ours as object) && !('error' in (spark as object));
  const steps = early ? Object.fromEntries(question.scored.map((table) => [table, ours])) : ours;
  if (question.ask !== 'heldOutScore') expect(differences(steps, spark, tolerances[question.ask])).toEqual([]);
  else expect((ours as number[])[0] / (spark as number[])[0]).toBeLessThanOrEqual(1 + TREE_NOISE);
}
