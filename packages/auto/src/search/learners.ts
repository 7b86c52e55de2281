import { featureStages, type Params, type Stage, type StageKind, type Task } from '@autopipe/core';
import { createStage } from '@autopipe/core/internal';
import {
  decisionTreeClassifier,
  decisionTreeRegressor,
  gbtClassifier,
  gbtRegressor,
  linearRegression,
  linearStages,
  logisticRegression,
  randomForestClassifier,
  randomForestRegressor,
  treeStages,
} from '@autopipe/learn';
import { classWeights, overSampler, smote, underSampler } from '@autopipe/tuning';
import { autoStages } from '../stages.js';
import { added, type Balance, type Learner, type Problem, type Recipe } from './recipe.js';

const learners: Readonly<Record<Learner, readonly [regressor: StageKind, classifier: StageKind]>> = {
  linear: [linearRegression, logisticRegression],
  tree: [decisionTreeRegressor, decisionTreeClassifier],
  forest: [randomForestRegressor, randomForestClassifier],
  gbt: [gbtRegressor, gbtClassifier],
};

/** Every kind of stage that an automatic model can hold. */
export const modelKinds: readonly StageKind[] = [...featureStages, ...linearStages, ...treeStages, ...autoStages];

export const learnerStage = (model: Learner, task: Task, params: Params, id: string): Stage =>
  createStage(learners[model][task === 'regression' ? 0 : 1].definition, params, id);

/** The columns that a recipe's learner writes. */
export function outputsOf(
  { names, task }: Problem,
  { name }: Recipe,
): { predictionCol: string; probabilityCol?: string; rawPredictionCol?: string } {
  const predictionCol = added(names, 'prediction', name);
  if (task === 'regression') return { predictionCol };
  return {
    predictionCol,
    probabilityCol: added(names, 'probability', name),
    rawPredictionCol: added(names, 'raw', name),
  };
}

/** The columns that a blend reads for a recipe. */
export function memberColumns(problem: Problem, recipe: Recipe): string[] {
  const { predictionCol, probabilityCol = predictionCol } = outputsOf(problem, recipe);
  return [...(recipe.base ? memberColumns(problem, recipe.base) : []), probabilityCol];
}

/** The stage that balances the training rows. That for `weights` writes `weightCol`. */
export function balancer(
  balance: Exclude<Balance, 'none'>,
  { labelCol, featuresCol, weightCol }: Readonly<Record<'labelCol' | 'featuresCol' | 'weightCol', string>>,
): Stage<unknown> {
  if (balance === 'weights') return classWeights({ labelCol, outputCol: weightCol });
  if (balance === 'smote') return smote({ labelCol, inputCols: [featuresCol] });
  return (balance === 'over' ? overSampler : underSampler)({ labelCol });
}
