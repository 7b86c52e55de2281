// What every learner family must do. A new one joins this suite by being listed in `families`.
import { Frame, type Task } from '@autopipe/core';
import { runStages, seededRandom } from '@autopipe/core/internal';
import { regressionObjectiveNames } from '@autopipe/learn/internal';
import { doublesOf } from '@autopipe/tuning/internal';
import { describe, expect, test } from 'vitest';
import type { Problem } from '../search/problem.js';
import { labelOf, risingProblem, risingRows } from '../search/problems.fixture.js';
import { fitRecipe, Fitting } from '../search/validation/fitting.js';
import { outputsOf } from '../search/validation/outputs.js';
import { PreparedRows } from '../search/validation/prepared-rows.js';
import { families, learnerStage, searchOrder, type Recipe } from './index.js';
import { objectiveFor, withObjective } from './objectives.js';
import { fixedAt } from './tuning.js';

const ROWS = 200;
const tasks: Task[] = ['regression', 'binary', 'multiclass'];
const options = { seed: 1, threads: 1 };

const shapeOf = (task: Task, rows = ROWS, changes: Partial<Problem> = {}) => ({
  problem: risingProblem(task, rows, changes),
  label: labelOf(risingRows(task, rows)),
});

const growthOf = (problem: Problem, factor: number) => ({
  problem: { ...problem, rows: factor * problem.rows },
  factor,
  isFar: factor > 3,
  price: 0.001,
  maxWork: 1e10,
});

test('the search goes through every family', () => {
  expect(new Set(searchOrder)).toEqual(new Set(Object.values(families)));
});

describe.each(Object.entries(families))('the %s family', (name, family) => {
  const quick = (problem: Problem): Recipe => {
    const params = family.fallback({ problem, label: labelOf(risingRows(problem.task, ROWS)) });
    return withObjective({ name, model: family.name, params }, family, problem);
  };

  test.each(tasks)('for %s, all its recipes are plain data with params that its learner takes', (task) => {
    for (const shape of [shapeOf(task, 3), shapeOf(task), shapeOf(task, 9000, { effort: 'best' })]) {
      const recipes = family.recipes(shape);
      const tuned = recipes.map((recipe) => fixedAt(recipe, 0));
      const all = [
        ...recipes,
        ...recipes.map((recipe) => family.shrink(recipe, shape)),
        ...tuned.flatMap((recipe) => [1.5, 40].map((factor) => family.scale(recipe, growthOf(shape.problem, factor)))),
        ...tuned.map((recipe) => family.steps?.pace(recipe, 0.1) ?? recipe),
        ...tuned.map((recipe) => family.vary?.(recipe, shape, seededRandom(1)) ?? recipe),
      ];
      expect(new Set(recipes.map((recipe) => recipe.name)).size).toBe(recipes.length);
      expect(JSON.parse(JSON.stringify(all))).toEqual(all);
      const onSpark = family.spark?.recipes(shape.problem.rows) ?? [];
      for (const { model } of all) expect(model).toBe(name);
      for (const params of [...all.map((recipe) => recipe.params), family.fallback(shape), ...onSpark])
        expect(learnerStage(family.name, task, params, name).params).toMatchObject(params);
    }
  });

  test("scaling and pacing leave the user's params as they are", () => {
    const shape = shapeOf('regression');
    const tuned = fixedAt(family.recipes(shape)[0], 2);
    for (const [param, value] of Object.entries(tuned.params)) {
      const recipe = { ...tuned, pinned: [param] };
      const changed = [1.5, 40].map((factor) => family.scale(recipe, growthOf(shape.problem, factor)));
      for (const { params } of [...changed, family.steps?.pace(recipe, 0.5) ?? recipe])
        expect(params[param]).toEqual(value);
    }
  });

  test.each(tasks)('for %s, its first recipe has well under the loss of a constant on new rows', async (task) => {
    const shape = shapeOf(task);
    const [recipe] = family.recipes(shape);
    const rows = new PreparedRows(risingRows(task, ROWS), risingRows(task, ROWS, 2));
    const fold = await Fitting.start(shape.problem, recipe, rows, options);
    const { predictions, size } = await family.tune(recipe, fold);
    const constant = objectiveFor(shape.problem).baseline(shape.label);
    const baseline = fold.loss(Array.from(constant, (value) => new Float64Array(ROWS).fill(value)));
    const smoothed = predictions.map(([, made]) =>
      made.map((values) => values.map((value) => value + family.smoothing)),
    );
    expect(Math.min(...smoothed.map((made) => fold.loss(made)))).toBeLessThan(0.8 * baseline);
    expect(Math.min(size.nodes, size.visits)).toBeGreaterThan(0);
  });

  const objectives = regressionObjectiveNames.filter((objective) => family.objectives.includes(objective));
  test.each(objectives)('its learner is told the objective %s, and fits by it', async (objective) => {
    const problem = risingProblem('regression', ROWS, { objective: { name: objective } });
    const stages = await fitRecipe(problem, quick(problem), risingRows('regression', ROWS), options);
    expect(stages.at(-1)?.params.objective ?? 'squared').toBe(objective);
  });

  test.runIf(family.canBeMonotone)('held to a direction against the data, it does not follow the data', async () => {
    const problem = risingProblem('regression', ROWS, { monotone: { x: 'decreasing' } });
    const recipe = quick(problem);
    const stages = await fitRecipe(problem, recipe, risingRows('regression', ROWS), options);
    const probes = Frame.fromRows([-9.5, -1, 0, 1, 9].map((x) => ({ x, noise: 0.5 })));
    const made = [...doublesOf(runStages(stages, probes).frame, outputsOf(problem, recipe).predictionCol)];
    expect(made).toEqual(made.toSorted((a, b) => b - a));
  });
});
