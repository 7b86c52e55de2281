import type { StateOf } from '@autopipe/core/internal';
import { linearRegression, logisticRegression } from '@autopipe/learn';
import { sparkStage } from '../saved/stage.js';
import { matrixCell, matrixType, oneRow, vectorCell, vectorType } from '../saved/table.js';
import { setClasses, sigmoid, softmax } from './classes.js';
import { links } from './links.js';
import type { Plan } from './plan.js';
import { lowering } from './scope.js';
import { storedVector } from './vectors.js';

function margin(plan: Plan, featuresCol: string, coefficients: Float64Array, intercept: number, scale = 1): string {
  const predictionCol = plan.name();
  const tables = oneRow(
    { intercept: 'double', coefficients: vectorType, scale: 'double' },
    { intercept, coefficients: vectorCell(coefficients), scale },
  );
  plan.run(
    [featuresCol],
    [predictionCol],
    sparkStage('regression.LinearRegressionModel', { featuresCol, predictionCol }, { tables }),
  );
  return predictionCol;
}

function margins(
  plan: Plan,
  featuresCol: string,
  { numClasses, coefficients, intercepts }: StateOf<typeof logisticRegression>,
): string[] {
  const rawPredictionCol = plan.name();
  const tables = oneRow(
    {
      numClasses: 'integer',
      numFeatures: 'integer',
      interceptVector: vectorType,
      coefficientMatrix: matrixType,
      isMultinomial: 'boolean',
    },
    {
      numClasses,
      numFeatures: coefficients.length / numClasses,
      interceptVector: vectorCell(intercepts),
      coefficientMatrix: matrixCell(coefficients, numClasses),
      isMultinomial: true,
    },
  );
  const params = { featuresCol, rawPredictionCol, probabilityCol: '', predictionCol: '' };
  plan.run([featuresCol], [rawPredictionCol], sparkStage('classification.LogisticRegressionModel', params, { tables }));
  const raw = storedVector(plan, rawPredictionCol, numClasses, { dense: true });
  return Array.from(intercepts, (_, k) => plan.column(raw.slot(k)));
}

export const lowerLinearRegression = lowering(
  linearRegression,
  (scope, p, { coefficients, intercept, scale, link }) => {
    const score = margin(scope.plan, scope.column(p.featuresCol), coefficients, intercept, scale);
    scope.set(p.predictionCol, links[link ?? 'identity'](score));
  },
);

/** Two classes need only one margin, which a regressor gives as a plain column. */
export const lowerLogisticRegression = lowering(logisticRegression, (scope, p, state) => {
  const { plan } = scope;
  const features = scope.column(p.featuresCol);
  if (state.multinomial) {
    const raw = margins(plan, features, state);
    setClasses(scope, p, raw, softmax(plan, raw));
  } else {
    const odds = margin(plan, features, state.coefficients, state.intercepts[0]);
    setClasses(scope, p, [`-${odds}`, odds], sigmoid(odds), p.thresholds ? undefined : p.threshold);
  }
});
