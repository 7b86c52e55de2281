import { combinations, described, title, type Case, type Described } from './case.fixture.js';

const assemble = (inputCols: string[], outputCol = 'features') =>
  described('VectorAssembler', { inputCols, outputCol });
const index = (inputCol: string) => described('StringIndexer', { inputCol, outputCol: 'index' });

const dense = [assemble(['a', 'b', 'c'])];
const sparse = [
  index('city'),
  described('OneHotEncoder', { inputCol: 'index', outputCol: 'hot' }),
  assemble(['a', 'hot', 'b', 'constant']),
];

/** Both sides are run to convergence, so that only the objectives are compared. */
const converged = { maxIter: 500, tol: 1e-13 };
const [ridge, lasso, net] = [0, 1, 0.4].map((elasticNetParam) => ({ regParam: 0.05, elasticNetParam }));
const weighted = { weightCol: 'weight' };

function coefficients(kind: string, params: object, features = dense): Case {
  const name = title(features === sparse ? `${kind} on sparse features` : kind, params);
  return {
    name,
    ask: 'coefficients',
    train: 'linear',
    stages: [...features, described(kind, { ...converged, ...params })],
  };
}

const switches = combinations({ standardization: [true, false], fitIntercept: [true, false] });

const linear = [
  ...['normal', 'l-bfgs'].flatMap((solver) => {
    const fit = (params: object, features?: Described[]) =>
      coefficients('LinearRegression', { labelCol: 'y', solver, ...params }, features);
    return [
      ...[{}, ridge, lasso, weighted, { ...ridge, ...weighted }].map((params) => fit(params)),
      ...switches.map((params) => fit({ ...net, ...weighted, ...params })),
      fit(net, sparse),
    ];
  }),
  coefficients('LinearRegression', { labelCol: 'y', loss: 'huber', ...ridge, ...weighted }),
];

const logistic = [
  ...[{}, ridge, lasso, ...switches.map((params) => ({ ...net, ...weighted, ...params }))].map((params) =>
    coefficients('LogisticRegression', { labelCol: 'binary', ...params }),
  ),
  coefficients('LogisticRegression', { labelCol: 'binary', ...net }, sparse),
  coefficients('LogisticRegression', { labelCol: 'binary', family: 'multinomial', ...ridge }),
  ...[{}, { ...net, ...weighted }, { ...ridge, standardization: false, fitIntercept: false }].map((params) =>
    coefficients('LogisticRegression', { labelCol: 'three', ...params }),
  ),
];

const metrics = (name: string, kind: string, variants: object[], stages: Described[] = []): Case[] =>
  [{}, weighted].map((weights) => ({
    name: title(name, weights),
    ask: 'metrics',
    train: 'predictions',
    scored: 'predictions',
    stages,
    evaluators: variants.map((params) => described(kind, { ...params, ...weights })),
  }));

const overall = [
  'f1',
  'accuracy',
  'weightedPrecision',
  'weightedRecall',
  'weightedTruePositiveRate',
  'weightedFalsePositiveRate',
  'hammingLoss',
  'logLoss',
];
const byLabel = ['precisionByLabel', 'recallByLabel', 'truePositiveRateByLabel', 'falsePositiveRateByLabel'];

const evaluators = [
  ...metrics(
    'RegressionEvaluator',
    'RegressionEvaluator',
    [
      ...combinations({ metricName: ['rmse', 'mse', 'mae', 'r2', 'var'] }),
      { metricName: 'r2', throughOrigin: true },
    ].map((params) => ({ labelCol: 'y', predictionCol: 'estimate', ...params })),
  ),
  ...metrics(
    'BinaryClassificationEvaluator',
    'BinaryClassificationEvaluator',
    combinations({
      labelCol: ['binary'],
      metricName: ['areaUnderROC', 'areaUnderPR'],
      rawPredictionCol: ['score', 'rawPrediction'],
    }),
    [assemble(['p0', 'p1'], 'rawPrediction')],
  ),
  ...metrics(
    'MulticlassClassificationEvaluator',
    'MulticlassClassificationEvaluator',
    [
      ...combinations({ metricName: overall }),
      ...combinations({ metricName: byLabel, metricLabel: [1] }),
      ...combinations({ metricName: ['weightedFMeasure', 'fMeasureByLabel'], beta: [2] }),
      { metricName: 'precisionByLabel', metricLabel: 3 },
      { metricName: 'logLoss', eps: 0.2 },
    ],
    [assemble(['p0', 'p1', 'p2', 'p3'], 'probability')],
  ),
];

const scaled = [
  assemble(['a', 'b', 'c'], 'raw'),
  described('MinMaxScaler', { inputCol: 'raw', outputCol: 'features' }),
];

const searches: Case[] = [
  {
    name: 'CrossValidator of LinearRegression',
    ask: 'search',
    train: 'linear',
    stages: [...scaled, described('LinearRegression', { labelCol: 'y', standardization: false, ...converged })],
    grid: combinations({ regParam: [0.3, 0.01], elasticNetParam: [0, 0.5] }),
    evaluator: described('RegressionEvaluator', { labelCol: 'y' }),
  },
  {
    name: 'CrossValidator of LogisticRegression',
    ask: 'search',
    train: 'linear',
    stages: [...dense, described('LogisticRegression', { labelCol: 'binary', ...weighted, ...converged })],
    grid: combinations({ regParam: [1, 0.02] }),
    evaluator: described('MulticlassClassificationEvaluator', {
      labelCol: 'binary',
      metricName: 'logLoss',
      ...weighted,
    }),
  },
];

function heldOut(kind: string, labelCol: string, params: object): Case {
  const evaluator =
    labelCol === 'y'
      ? described('RegressionEvaluator', { labelCol })
      : described('MulticlassClassificationEvaluator', { labelCol, metricName: 'hammingLoss' });
  const stages = [
    index('group'),
    assemble(['a', 'b', 'c', 'd', 'e', 'index']),
    described(kind, { labelCol, seed: 1, ...params }),
  ];
  const name = title(kind, { labelCol, ...params });
  return { name, ask: 'heldOutScore', train: 'curved', scored: 'heldOut', stages, evaluators: [evaluator] };
}

const trees = [
  heldOut('DecisionTreeRegressor', 'y', {}),
  heldOut('DecisionTreeRegressor', 'y', { maxDepth: 8, minInstancesPerNode: 10, maxBins: 64 }),
  heldOut('DecisionTreeClassifier', 'binary', {}),
  heldOut('DecisionTreeClassifier', 'three', { impurity: 'entropy' }),
  heldOut('RandomForestRegressor', 'y', {}),
  heldOut('RandomForestClassifier', 'binary', {}),
  heldOut('RandomForestClassifier', 'three', { maxDepth: 7 }),
  heldOut('GBTRegressor', 'y', {}),
  heldOut('GBTClassifier', 'binary', {}),
];

export const learnerCases: Case[] = [...evaluators, ...linear, ...logistic, ...searches, ...trees];
