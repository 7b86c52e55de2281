import { SPARK_ML } from './stage.js';

/** One of our kinds of stage, as Spark has it. */
export interface Counterpart {
  readonly kind: string;
  /** The class that is fitted. Absent where there is nothing to fit. */
  readonly estimator?: string;
  /** The class that transforms. */
  readonly model: string;
}

const stateless = (kind: string): Counterpart => ({ kind, model: `${SPARK_ML}feature.${kind}` });

const fitted = (group: string, kind: string, model = `${kind}Model`): Counterpart => ({
  kind,
  estimator: `${SPARK_ML}${group}.${kind}`,
  model: `${SPARK_ML}${group}.${model}`,
});

export const counterparts: readonly Counterpart[] = [
  ...['Bucketizer', 'FeatureHasher', 'IndexToString', 'VectorAssembler'].map(stateless),
  ...[
    'Imputer',
    'MinMaxScaler',
    'OneHotEncoder',
    'StandardScaler',
    'StringIndexer',
    'TargetEncoder',
    'VectorIndexer',
  ].map((kind) => fitted('feature', kind)),
  fitted('feature', 'QuantileDiscretizer', 'Bucketizer'),
  fitted('regression', 'LinearRegression'),
  fitted('classification', 'LogisticRegression'),
  ...['DecisionTree', 'RandomForest', 'GBT'].flatMap((family) => [
    fitted('regression', `${family}Regressor`, `${family}RegressionModel`),
    fitted('classification', `${family}Classifier`, `${family}ClassificationModel`),
  ]),
];

export const counterpartOf = (kind: string): Counterpart | undefined => counterparts.find((one) => one.kind === kind);
