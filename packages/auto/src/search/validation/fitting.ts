import {
  doubleColumn,
  Frame,
  type DenseVectorColumn,
  type DoubleColumn,
  type FitOptions,
  type Params,
  type Stage,
} from '@autopipe/core';
import {
  applyStage,
  yieldToEventLoop,
  fitStage,
  passTrainingRows,
  placeStages,
  startFlow,
  toDoubles,
  type FittedStage,
  type QuantityColumn,
} from '@autopipe/core/internal';
import { learnerStage, type Recipe } from '../../learners/index.js';
import { MAX_EXPONENT } from '../../stages/blend.js';
import { encodedLabels, featuresOf, preparation } from '../preparation.js';
import { added, type Predictions, type Problem } from '../problem.js';
import { balancer } from './balancing.js';
import { memberColumns, outputsOf } from './outputs.js';

export const doublesOf = (frame: Frame, name: string): Float64Array => toDoubles(frame.column(name) as QuantityColumn);

const apply = (stage: FittedStage, frame: Frame): Frame => applyStage(stage, startFlow(frame)).frame;

/** The shift suits the rows that were searched. Any other that lies below it counts as the least that does not. */
function logarithms(labels: Float64Array, shift: number): Float64Array {
  const least = labels.reduce(
    (low, label) => (label + shift > 0 ? Math.min(low, label + shift) : low),
    Number.MAX_VALUE,
  );
  return labels.map((label) => Math.log(Math.max(label + shift, least)));
}

/** Fits one recipe on some rows, and follows each step on validation rows, which nothing is fitted on. */
export class Fitting {
  /** The fitted stages so far: the preparation and any base model. */
  readonly stages: FittedStage[] = [];
  readonly #problem: Problem;
  readonly #recipe: Recipe;
  readonly #options: FitOptions;
  #training: Frame;
  #validation: Frame | undefined;

  private constructor(
    problem: Problem,
    recipe: Recipe,
    rows: { training: Frame; validation?: Frame },
    options: FitOptions,
  ) {
    this.#problem = problem;
    this.#recipe = recipe;
    this.#options = options;
    this.#training = rows.training;
    this.#validation = rows.validation;
  }

  /** Fits everything that comes before the recipe's learner. */
  static async start(
    problem: Problem,
    recipe: Recipe,
    rows: { training: Frame; validation?: Frame },
    options: FitOptions,
  ): Promise<Fitting> {
    const fitting = new Fitting(problem, recipe, rows, options);
    await fitting.#prepare();
    return fitting;
  }

  /** Fits the learner. With `watch`, it can see the validation rows' loss, to stop early. */
  fitLearner(changes: Params = {}, watch = false): Promise<FittedStage> {
    return this.#fit(this.#recipe, changes, watch);
  }

  /** What the recipe predicts for the validation rows, with this as its learner. */
  predict(learner: FittedStage): Predictions {
    const { logShift } = this.#recipe;
    const frame = apply(learner, this.#validation ?? this.#training);
    const [first, second] = memberColumns(this.#problem, this.#recipe).map((name) => frame.column(name)) as [
      DenseVectorColumn | DoubleColumn,
      DoubleColumn?,
    ];
    if (first.type === 'vector') return first.slots;
    const sums = second ? first.values.map((value, row) => value + second.values[row]) : first.values;
    return [logShift === undefined ? sums : sums.map((sum) => Math.exp(Math.min(sum, MAX_EXPONENT)) - logShift)];
  }

  #addColumn(name: string, valuesOf: (frame: Frame) => Float64Array): void {
    this.#training = this.#training.withColumn(name, doubleColumn(valuesOf(this.#training)));
    this.#validation &&= this.#validation.withColumn(name, doubleColumn(valuesOf(this.#validation)));
  }

  async #addStages(stages: readonly Stage<unknown>[]): Promise<void> {
    for (const stage of placeStages(stages)) {
      if (this.stages.some(({ id }) => id === stage.id)) continue;
      const flow = startFlow(this.#training);
      const fitted = await fitStage(stage, flow, this.#options);
      this.stages.push(fitted);
      this.#training = passTrainingRows(stage, fitted, flow, this.#options).frame;
      this.#validation &&= apply(fitted, this.#validation);
      await yieldToEventLoop();
    }
  }

  /** The column that a learner is fitted to: the label, its logarithm, or what the base model leaves of either. */
  #labelOf({ base }: Recipe): string {
    const { names } = this.#problem;
    if (base) return added(names, 'residual');
    return this.#recipe.logShift === undefined ? names.label : added(names, 'log');
  }

  async #prepare(): Promise<void> {
    const problem = this.#problem;
    const recipe = this.#recipe;
    const { base, logShift } = recipe;
    const labels = (frame: Frame): Float64Array => doublesOf(frame, problem.names.label);
    const stages = [...(base ? preparation(problem, base) : []), ...preparation(problem, recipe)];
    for (const [at, name] of problem.task === 'multiclass' ? encodedLabels(problem).entries() : []) {
      if (stages.some(({ params }) => params.labelCol === name))
        this.#addColumn(name, (frame) => labels(frame).map((value) => Number(value === at)));
    }
    if (logShift !== undefined)
      this.#addColumn(added(problem.names, 'log'), (frame) => logarithms(labels(frame), logShift));
    for (const stage of stages) await this.#addStages([stage]);
    if (!base) return;
    await this.#addStages([await this.#fit(base, {}, false)]);
    this.#addColumn(this.#labelOf(recipe), (frame) => {
      const explained = doublesOf(frame, outputsOf(problem, base).predictionCol);
      return doublesOf(frame, this.#labelOf(base)).map((value, row) => value - explained[row]);
    });
  }

  async #fit(recipe: Recipe, changes: Params, watch: boolean): Promise<FittedStage> {
    const { names, task, balance } = this.#problem;
    const featuresCol = featuresOf(this.#problem, recipe);
    const labelCol = this.#labelOf(recipe);
    const weightCol = added(names, 'weight');
    const validationIndicatorCol = added(names, 'isValidation');
    const balanced = async (frame: Frame, how = balance): Promise<Frame> => {
      const flow = startFlow(frame.select(featuresCol, labelCol));
      if (how === 'none') return flow.frame;
      const [stage] = placeStages([balancer(how, { featuresCol, labelCol, weightCol })]);
      return passTrainingRows(stage, await fitStage(stage, flow, this.#options), flow, this.#options).frame;
    };
    const constant = (frame: Frame, name: string, value: number): Frame =>
      frame.has(name) ? frame : frame.withColumn(name, doubleColumn(new Float64Array(frame.numRows).fill(value)));

    let rows = await balanced(this.#training);
    if (watch && this.#validation) {
      // A learner that is shown balanced classes must be watched on balanced classes.
      const watched = await balanced(this.#validation, balance === 'none' ? 'none' : 'weights');
      const trained = watched.has(weightCol) ? constant(rows, weightCol, 1) : rows;
      rows = Frame.concat([constant(trained, validationIndicatorCol, 0), constant(watched, validationIndicatorCol, 1)]);
    }
    const params = {
      ...recipe.params,
      ...changes,
      ...outputsOf(this.#problem, recipe),
      ...(rows.has(weightCol) && { weightCol }),
      ...(rows.has(validationIndicatorCol) && { validationIndicatorCol }),
      featuresCol,
      labelCol,
    };
    const [stage] = placeStages([learnerStage(recipe.model, task, params, recipe.name)]);
    return fitStage(stage, startFlow(rows), this.#options);
  }
}

/** All of a recipe's stages, fitted on these rows. */
export async function fitRecipe(
  problem: Problem,
  recipe: Recipe,
  training: Frame,
  options: FitOptions,
): Promise<FittedStage[]> {
  const fitting = await Fitting.start(problem, recipe, { training }, options);
  return [...fitting.stages, await fitting.fitLearner()];
}
