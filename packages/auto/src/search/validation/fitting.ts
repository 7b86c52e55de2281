// Fits one recipe on some rows, and follows each step on validation rows, which nothing is fitted on.
import {
  doubleColumn,
  type DenseVectorColumn,
  type FitOptions,
  type Frame,
  type Params,
  type VectorColumn,
} from '@autopipe/core';
import {
  applyStage,
  fitStage,
  inTurns,
  placeStages,
  startFlow,
  trainingRowsAfter,
  type FittedStage,
} from '@autopipe/core/internal';
import { doublesOf, computeMetric } from '@autopipe/tuning/internal';
import { MAX_EXPONENT, objectiveOf, penaltyPath, type ObjectiveName } from '@autopipe/learn/internal';
import { encodedLabels } from '../../columns/encoding.js';
import { added } from '../../columns/feature.js';
import type { PreparedFold } from '../../learners/family.js';
import { learnerStage, type Recipe } from '../../learners/index.js';
import { objectiveFor, usualObjective } from '../../learners/objectives.js';
import type { Balance, Predictions, Problem } from '../problem.js';
import { balancer } from './balancing.js';
import { assembler, featuresOf, monotoneSlots, preparation } from './features.js';
import { labelsOf, meanOver } from './labels.js';
import { outputsOf } from './outputs.js';
import { PreparedRows } from './prepared-rows.js';
import { stacked } from './stacking.js';

/** Probabilities count as at least this when a param is tuned, so that one row cannot decide it. */
const LEAST_PROBABILITY = 1e-6;

/** The shift suits the rows that were searched. Any other that lies below it counts as the least that does not. */
function logarithms(labels: Float64Array, shift: number): Float64Array {
  const least = labels.reduce(
    (low, label) => (label + shift > 0 ? Math.min(low, label + shift) : low),
    Number.MAX_VALUE,
  );
  return labels.map((label) => Math.log(Math.max(label + shift, least)));
}

/** The column that a recipe's learner is fitted to: the label, its logarithm, or what a base model leaves of either. */
function labelColumn({ names }: Problem, { base, logShift }: Recipe): string {
  if (base) return added(names, 'residual', base.name);
  return logShift === undefined ? names.label : added(names, 'log');
}

export class Fitting implements PreparedFold {
  /** The fitted stages before the learner: the preparation and any base model. */
  readonly stages: readonly FittedStage[];
  private readonly problem: Problem;
  private readonly recipe: Recipe;
  private readonly rows: PreparedRows;
  private readonly options: FitOptions;

  private constructor(
    problem: Problem,
    recipe: Recipe,
    rows: PreparedRows,
    options: FitOptions,
    stages: FittedStage[],
  ) {
    this.problem = problem;
    this.recipe = recipe;
    this.rows = rows;
    this.options = options;
    this.stages = stages;
  }

  /** Fits everything that comes before the recipe's learner. What other recipes can use is left in `shared`. */
  static async start(problem: Problem, recipe: Recipe, shared: PreparedRows, options: FitOptions): Promise<Fitting> {
    const { names } = problem;
    const { base, logShift } = recipe;
    const labels = (frame: Frame): Float64Array => doublesOf(frame, names.label);
    const { stages, columns } = preparation(problem, recipe);
    for (const [at, name] of encodedLabels(problem).entries()) {
      if (stages.some(({ params }) => Object.values(params).flat().includes(name)))
        shared.addColumn(name, (frame) => labels(frame).map((value) => Number(value === at)));
    }
    if (logShift !== undefined) shared.addColumn(added(names, 'log'), (frame) => logarithms(labels(frame), logShift));
    const fitted: FittedStage[] = [];
    for (const stage of stages) fitted.push(await shared.addStage(stage, options));

    const first = base && (await Fitting.start(problem, { ...base, logShift }, shared, options));
    const rows = first ? first.rows : shared.branch();
    if (first) {
      fitted.push(...first.stages, await rows.addStage(await first.fit(), options));
      rows.addColumn(labelColumn(problem, recipe), (frame) => {
        const explained = doublesOf(frame, outputsOf(problem, first.recipe).predictionCol);
        return doublesOf(frame, labelColumn(problem, first.recipe)).map((value, row) => value - explained[row]);
      });
    }
    fitted.push(await rows.addStage(assembler(problem, recipe, columns), options));
    return new Fitting(problem, recipe, rows, options, [...new Set(fitted)]);
  }

  /** The training rows' features. */
  get features(): VectorColumn {
    return this.rows.training.column(featuresOf(this.problem, this.recipe)) as VectorColumn;
  }

  get slots(): number {
    return this.features.size;
  }

  async fit(changes: Params = {}, stopsEarly = false): Promise<FittedStage> {
    const { problem, recipe, options } = this;
    const { names, task, balance } = problem;
    const weightCol = added(names, 'weight');
    const params: Record<string, unknown> = {
      ...recipe.params,
      ...changes,
      ...outputsOf(problem, recipe),
      featuresCol: featuresOf(problem, recipe),
      labelCol: labelColumn(problem, recipe),
    };
    let rows = await this.balanced(this.rows.training, balance);
    if (stopsEarly) {
      // A learner that is shown balanced classes must be watched on balanced classes.
      const watched = await this.balanced(this.rows.validation, balance === 'none' ? 'none' : 'weights');
      if (watched.has(weightCol) && !rows.has(weightCol))
        rows = rows.withColumn(weightCol, doubleColumn(new Float64Array(rows.numRows).fill(1)));
      const indicatorCol = added(names, 'isValidation');
      rows = stacked(rows, watched, indicatorCol);
      params.validationIndicatorCol = indicatorCol;
    }
    if (rows.has(weightCol)) params.weightCol = weightCol;
    const monotone = monotoneSlots(problem, this.features);
    if (monotone) params.monotone = monotone;
    const [stage] = placeStages([learnerStage(recipe.model, task, params, recipe.name)]);
    return fitStage(stage, startFlow(rows), options);
  }

  async penaltyPath(regParams: readonly number[]): Promise<Iterable<Predictions>> {
    const { problem, recipe, options } = this;
    const rows = await this.balanced(this.rows.training, problem.balance);
    const featuresCol = featuresOf(problem, recipe);
    const weightCol = added(problem.names, 'weight');
    const set = {
      features: rows.column(featuresCol) as VectorColumn,
      label: doublesOf(rows, labelColumn(problem, recipe)),
      weight: rows.has(weightCol) ? doublesOf(rows, weightCol) : undefined,
    };
    const name = (recipe.params.objective ?? usualObjective(problem)) as ObjectiveName;
    const objective = objectiveOf(name, { classes: problem.classes.length });
    const steps = penaltyPath(set, { objective, regParams, monotone: monotoneSlots(problem, this.features) });
    const validation = this.rows.validation.column(featuresCol) as VectorColumn;
    const finished = (own: Predictions): Predictions => this.inTargetUnits(own);
    return (function* (): Generator<Predictions> {
      for (const step of steps) {
        options.onProgress?.({ step: recipe.name, done: regParams.indexOf(step.regParam), total: regParams.length });
        yield finished(step.predict(validation));
      }
    })();
  }

  predict(learner: FittedStage): Predictions {
    const { predictionCol, probabilityCol } = outputsOf(this.problem, this.recipe);
    const { frame } = applyStage(learner, startFlow(this.rows.validation));
    if (probabilityCol !== undefined) return (frame.column(probabilityCol) as DenseVectorColumn).slots;
    return this.inTargetUnits([doublesOf(frame, predictionCol)]);
  }

  loss(made: Predictions): number {
    const labels = labelsOf(this.problem, this.rows.validation);
    if (this.problem.task !== 'regression')
      return computeMetric('logLoss', { ...labels, probability: made }, { eps: LEAST_PROBABILITY });
    const { loss } = objectiveFor(this.problem, this.recipe);
    return meanOver(labels, (row) => loss(labels.label[row], made[0][row]));
  }

  /** A learner's own predictions for the validation rows, with any base model added and any logarithm undone. */
  private inTargetUnits(own: Predictions): Predictions {
    const { base, logShift } = this.recipe;
    if (own.length > 1) return own;
    const explained = base && doublesOf(this.rows.validation, outputsOf(this.problem, base).predictionCol);
    const sums = explained ? own[0].map((value, row) => value + explained[row]) : own[0];
    return [logShift === undefined ? sums : sums.map((sum) => Math.exp(Math.min(sum, MAX_EXPONENT)) - logShift)];
  }

  /** The columns that the learner reads. Where rows have weights, the user's or a class's, those are the last. */
  private async balanced(frame: Frame, balance: Balance): Promise<Frame> {
    const { problem, recipe, options } = this;
    const { weight: rowWeightCol } = problem.names;
    const featuresCol = featuresOf(problem, recipe);
    const labelCol = labelColumn(problem, recipe);
    const weightCol = added(problem.names, 'weight');
    let rows = frame.select(featuresCol, labelCol, ...(rowWeightCol === undefined ? [] : [rowWeightCol]));
    if (balance !== 'none') {
      const flow = startFlow(rows);
      const [stage] = placeStages([balancer(balance, { featuresCol, labelCol, weightCol, rowWeightCol })]);
      const fitted = await fitStage(stage, flow, options);
      rows = (await inTurns(trainingRowsAfter(stage, fitted, flow, options), options.signal)).frame;
    }
    if (rowWeightCol === undefined) return rows;
    return (rows.has(weightCol) ? rows : rows.withColumn(weightCol, rows.column(rowWeightCol))).drop(rowWeightCol);
  }
}

/** All of a recipe's stages, fitted on these rows. */
export async function fitRecipe(
  problem: Problem,
  recipe: Recipe,
  training: Frame,
  options: FitOptions,
): Promise<FittedStage[]> {
  const fitting = await Fitting.start(problem, recipe, new PreparedRows(training), options);
  return [...fitting.stages, await fitting.fit()];
}
