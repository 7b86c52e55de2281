import { combinations, described, title, type Case, type Described } from './case.fixture.js';
import type { TableName } from './tables.fixture.js';

const everyKind: TableName[] = ['clean', 'nulls', 'nans', 'unseen'];
const handleInvalid = ['error', 'skip', 'keep'];
const yesNo = [true, false];
const errorOrKeep = ['error', 'keep'];

/** Compares the last stage's outputs, and through `id` the rows that are left. */
function columnsCase(name: string, stages: Described[], scored = everyKind): Case {
  const { outputCol, outputCols } = stages[stages.length - 1].params;
  const columns = ['id', ...((outputCols as string[] | undefined) ?? [outputCol as string])];
  return { name, ask: 'columns', train: 'mixed', stages, scored, columns };
}

/** One case for each combination of the options. */
const over = (
  subject: string,
  options: Record<string, unknown[]>,
  stages: (params: Described['params']) => Described[],
  scored?: TableName[],
) => combinations(options).map((params) => columnsCase(title(subject, params), stages(params), scored));

const single = (kind: string, inputCol: string, params: object = {}) =>
  described(kind, { inputCol, outputCol: `${inputCol}_`, ...params });
const multi = (kind: string, inputCols: string[], params: object = {}) =>
  described(kind, { inputCols, outputCols: inputCols.map((name) => `${name}_`), ...params });
const assemble = (inputCols: string[], params: object = { handleInvalid: 'keep' }) =>
  described('VectorAssembler', { inputCols, outputCol: 'v', ...params });
const oneHotCity = [single('StringIndexer', 'city', { handleInvalid: 'keep' }), single('OneHotEncoder', 'city_')];

const indexers = [
  ...over(
    'StringIndexer',
    { stringOrderType: ['frequencyDesc', 'frequencyAsc', 'alphabetDesc', 'alphabetAsc'] },
    (params) => [
      multi('StringIndexer', ['city', 'cityGaps', 'size', 'long', 'rate', 'xGaps'], {
        ...params,
        handleInvalid: 'keep',
      }),
    ],
  ),
  ...over('StringIndexer on text', { handleInvalid }, (params) => [single('StringIndexer', 'city', params)]),
  ...over('StringIndexer on numbers', { handleInvalid }, (params) => [
    multi('StringIndexer', ['size', 'rate'], params),
  ]),
  columnsCase('StringIndexer on an empty column', [single('StringIndexer', 'empty', { handleInvalid: 'keep' })]),
  ...over('IndexToString', { inputCol: ['city', 'rate', 'long'] }, ({ inputCol }) => [
    single('StringIndexer', inputCol as string, { handleInvalid: 'keep' }),
    single('IndexToString', `${inputCol}_`),
  ]),
  columnsCase(
    'IndexToString with labels',
    [single('IndexToString', 'grade', { labels: [...'abcdefgh'] })],
    ['clean', 'nulls', 'unseen'],
  ),
  columnsCase('IndexToString without labels', [single('IndexToString', 'index')], ['clean']),
];

const encoders = [
  ...over('OneHotEncoder', { dropLast: yesNo, handleInvalid: errorOrKeep }, (params) => [
    multi('OneHotEncoder', ['index', 'label'], params),
  ]),
  ...over(
    'OneHotEncoder after StringIndexer',
    { before: handleInvalid, dropLast: yesNo, handleInvalid: errorOrKeep },
    ({ before, ...params }) => [
      single('StringIndexer', 'city', { handleInvalid: before }),
      single('OneHotEncoder', 'city_', params),
    ],
  ),
  ...over('OneHotEncoder after Bucketizer', { dropLast: yesNo, handleInvalid: errorOrKeep }, (params) => [
    single('Bucketizer', 'x', { splits: ['-Infinity', -1, 1, 'Infinity'], handleInvalid: 'keep' }),
    single('OneHotEncoder', 'x_', params),
  ]),
  ...over(
    'OneHotEncoder on what is no index',
    { inputCol: ['size', 'grade', 'indexGaps'] },
    (params) => [single('OneHotEncoder', params.inputCol as string)],
    ['clean'],
  ),
  ...over('OneHotEncoder on one category', { dropLast: yesNo }, (params) => [single('OneHotEncoder', 'zero', params)], [
    'clean',
  ]),
  ...over(
    'TargetEncoder',
    { targetType: ['binary', 'continuous'], smoothing: [0, 4], handleInvalid: errorOrKeep },
    (params) => [
      multi('TargetEncoder', ['index', 'indexGaps'], {
        ...params,
        labelCol: params.targetType === 'binary' ? 'label' : 'y',
      }),
    ],
  ),
  columnsCase(
    'TargetEncoder on a label that is not binary',
    [single('TargetEncoder', 'index', { labelCol: 'y' })],
    ['clean'],
  ),
  columnsCase('TargetEncoder on what is no index', [single('TargetEncoder', 'size')], ['clean']),
  ...over('FeatureHasher', { numFeatures: [7, 262_144], categoricalCols: [[], ['size', 'rate', 'long']] }, (params) => [
    described('FeatureHasher', { inputCols: ['city', 'size', 'rate', 'long', 'x', 'flag'], outputCol: 'v', ...params }),
  ]),
];

const buckets = [
  ...over('Bucketizer', { handleInvalid }, (params) => [
    single('Bucketizer', 'rate', { splits: ['-Infinity', 0, 0.5, 1, 'Infinity'], ...params }),
  ]),
  ...over('Bucketizer with finite edges', { handleInvalid }, (params) => [
    multi('Bucketizer', ['size', 'grade'], {
      splitsArray: [
        [-3, 0, 10],
        [1.5, 3, 5, 7],
      ],
      ...params,
    }),
  ]),
  columnsCase('Bucketizer with edges that do not rise', [single('Bucketizer', 'x', { splits: [0, 1, 1] })], ['clean']),
  ...over('QuantileDiscretizer', { handleInvalid }, (params) => [
    single('QuantileDiscretizer', 'x', { numBuckets: 5, ...params }),
  ]),
  ...over(
    'QuantileDiscretizer on ties, gaps and a constant',
    { numBuckets: [2, 3, 10, 64] },
    (params) => [
      multi('QuantileDiscretizer', ['x', 'tied', 'xGaps', 'sizeGaps', 'constant'], {
        ...params,
        handleInvalid: 'keep',
      }),
    ],
    ['mixed'],
  ),
  columnsCase(
    'QuantileDiscretizer with numBucketsArray',
    [multi('QuantileDiscretizer', ['x', 'rate'], { numBucketsArray: [4, 7] })],
    ['mixed'],
  ),
  columnsCase('QuantileDiscretizer on an empty column', [single('QuantileDiscretizer', 'empty')], ['clean']),
];

const imputers = [
  ...over(
    'Imputer',
    { strategy: ['mean', 'median', 'mode'], missingValue: ['NaN', 0] },
    (params) => [multi('Imputer', ['xGaps', 'sizeGaps', 'longGaps', 'grade', 'index', 'constant'], params)],
    ['nulls', 'nans'],
  ),
  columnsCase('Imputer on an empty column', [single('Imputer', 'empty')], ['clean']),
];

const dense = [assemble(['x', 'size', 'constant', 'zero', 'rare'])];
const sparse = [...oneHotCity, assemble(['city__', 'rare', 'zero'])];
const whole: TableName[] = ['clean', 'unseen'];

const vectors = [
  ...over('VectorAssembler', { handleInvalid }, (params) => [assemble(['x', 'size', 'flag'], params)]),
  ...over('VectorAssembler with a sparse vector', { handleInvalid }, (params) => [
    ...oneHotCity,
    assemble(['x', 'city__', 'flag'], params),
  ]),
  ...over(
    'VectorAssembler with null vectors',
    { handleInvalid },
    (params) => [single('OneHotEncoder', 'index'), assemble(['index_', 'id'], params)],
    ['nulls'],
  ),
  columnsCase('VectorAssembler on text', [assemble(['city'])], ['clean']),
  ...over(
    'VectorIndexer',
    { maxCategories: [3, 4], handleInvalid },
    (params) => [assemble(['x', 'size', 'grade', 'constant', 'flag']), single('VectorIndexer', 'v', params)],
    ['clean', 'nans', 'zeros', 'unseen'],
  ),
  ...over(
    'VectorIndexer on a sparse vector',
    { handleInvalid },
    (params) => [...oneHotCity, assemble(['grade', 'city__', 'size', 'x']), single('VectorIndexer', 'v', params)],
    [...whole, 'zeros'],
  ),
  ...over(
    'VectorIndexer trained on NaN',
    { handleInvalid },
    (params) => [assemble(['indexGaps', 'grade']), single('VectorIndexer', 'v', params)],
    whole,
  ),
  ...over(
    'StandardScaler',
    { withMean: yesNo, withStd: yesNo },
    (params) => [...dense, single('StandardScaler', 'v', params)],
    ['nans', 'unseen'],
  ),
  ...over(
    'StandardScaler on a sparse vector',
    { withMean: yesNo },
    (params) => [...sparse, single('StandardScaler', 'v', params)],
    whole,
  ),
  columnsCase('StandardScaler trained on NaN', [assemble(['xGaps', 'x']), single('StandardScaler', 'v')], ['clean']),
  ...over('MinMaxScaler', { min: [0, -2], max: [1] }, (params) => [...dense, single('MinMaxScaler', 'v', params)], [
    'nans',
    'unseen',
  ]),
  columnsCase('MinMaxScaler on a sparse vector', [...sparse, single('MinMaxScaler', 'v')], whole),
  columnsCase('MinMaxScaler trained on NaN', [assemble(['xGaps', 'empty']), single('MinMaxScaler', 'v')], whole),
  columnsCase('MinMaxScaler with an empty range', [...dense, single('MinMaxScaler', 'v', { min: 1 })], ['clean']),
];

export const featureCases: Case[] = [...indexers, ...encoders, ...buckets, ...imputers, ...vectors];
