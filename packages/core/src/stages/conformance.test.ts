import { describe, expect, test } from 'vitest';
import * as z from 'zod';
import * as core from '../index.js';
import { conformanceChecks } from '../testing.js';

const { col, when, Frame } = core;
const day = (text: string) => new Date(text);
const types = { on: 'date', x: 'double', index: 'double' } as const;

const frame = Frame.fromColumns(
  {
    city: ['a', 'b', 'a', 'c', null, 'b'],
    n: [1, 2, null, 2, 5, 1],
    big: [1n, 2n, null, 2n ** 60n, 2n, 1n],
    x: [0.5, -1, 3, 0, 8, 2.5],
    flag: [true, false, true, true, null, false],
    index: [0, 1, 2, 1, 0, 1],
    on: ['2020-02-29', '1969-12-31', '2021-01-01', '2020-02-29', '2022-07-04', '2023-03-05'].map(day),
    at: [1, 2, 3, 4, 5, 6].map((hour) => new Date(hour * 1e11)),
    label: [0, 1, 1, 0, 1, 0],
  },
  types,
);

const scored = Frame.fromColumns(
  {
    city: ['__proto__', null, 'a', 'b', 'c'],
    n: [null, 9, 1, 2, 0],
    big: [7n, null, 2n ** 60n, 1n, 1n],
    x: [NaN, null, 0, 99, 0.5],
    flag: [null, true, false, true, true],
    index: [7, null, 2, 0, 1],
    on: [null, ...['2030-01-01', '2020-02-29', '1900-01-01', '2021-01-01'].map(day)],
    at: [day('1969-12-31T23:59:59.999Z'), null, new Date(1e11), new Date(0), new Date(2e11)],
    label: [0, 1, 1, 0, 1],
  },
  types,
);

const pairs = (...inputCols: string[]) => ({ inputCols, outputCols: inputCols.map((name) => `${name}_`) });
const keep = { handleInvalid: 'keep' } as const;
const onVector = { inputCol: 'v', outputCol: 'w' };
const indexed = core.stringIndexer({ ...pairs('city'), ...keep });
const dense = [core.vectorAssembler({ inputCols: ['x', 'index', 'label'], outputCol: 'v', ...keep })];
const sparse = [
  indexed,
  core.oneHotEncoder(pairs('city_')),
  core.vectorAssembler({ inputCols: ['n', 'city__', 'index'], outputCol: 'v', ...keep }),
];
const hashed = [
  core.featureHasher({ inputCols: ['city', 'n', 'x', 'flag'], categoricalCols: ['n'], outputCol: 'v', numFeatures: 5 }),
];

const cases: Record<string, core.Stage<unknown>[]> = {
  'index to string': [indexed, core.indexToString({ inputCol: 'city_', outputCol: 'name' })],
  'one-hot encoder': [core.oneHotEncoder({ ...pairs('index', 'label'), ...keep })],
  'sparse assembler': sparse,
  hasher: hashed,
  imputer: [core.imputer(pairs('n', 'big', 'x', 'flag'))],
  'imputer to doubles': [
    core.imputer({ ...pairs('n', 'x'), strategy: 'median', missingValue: 0, outputType: 'double' }),
  ],
  'target encoder': [
    core.targetEncoder({ ...pairs('index', 'n'), smoothing: 2, numFolds: 3, ...keep }),
    core.imputer(pairs('index_')),
  ],
  'date parts': [core.dateParts({ inputCol: 'on' }), core.dateParts({ inputCol: 'at' })],
  derive: [
    ...sparse,
    core.derive({
      columns: {
        ratio: col('x').div(col('n')),
        both: col('flag').and(col('on').isNotNull()),
        name: when(col('x').gt(1), 'large').otherwise(col('city')),
        picked: col('v').slot(1),
      },
    }),
    core.stringIndexer({ ...pairs('name', 'both'), ...keep }),
  ],
};
for (const handleInvalid of ['skip', 'keep'] as const) {
  const splitsArray = [
    [-Infinity, 0, Infinity],
    [0, 2, 9],
  ];
  cases[`string indexer, ${handleInvalid}`] = [
    core.stringIndexer({ ...pairs('city', 'n', 'big', 'x', 'flag', 'on', 'at'), handleInvalid }),
  ];
  cases[`bucketizer, ${handleInvalid}`] = [core.bucketizer({ ...pairs('x', 'n'), splitsArray, handleInvalid })];
  cases[`discretizer, ${handleInvalid}`] = [
    core.quantileDiscretizer({ ...pairs('x', 'n'), numBuckets: 3, handleInvalid }),
  ];
  cases[`dense vector indexer, ${handleInvalid}`] = [
    ...dense,
    core.vectorIndexer({ ...onVector, maxCategories: 4, handleInvalid }),
  ];
  cases[`sparse vector indexer, ${handleInvalid}`] = [...sparse, core.vectorIndexer({ ...onVector, handleInvalid })];
}
for (const [layout, before] of Object.entries({ dense, hashed })) {
  cases[`${layout} standard scaler`] = [...before, core.standardScaler(onVector)];
  cases[`${layout} centring scaler`] = [...before, core.standardScaler({ ...onVector, withMean: true })];
  cases[`${layout} min-max scaler`] = [...before, core.minMaxScaler(onVector)];
}

describe.each(Object.entries(cases))('%s', (_name, stages) => {
  for (const [name, check] of conformanceChecks({ stages, frame, scored })) test(name, check);
});

test('the cases cover every feature stage', () => {
  const kinds = (stages: readonly core.StageKind[]) => new Set(stages.map(({ definition }) => definition.kind));
  expect(kinds(Object.values(cases).flat())).toEqual(kinds(core.featureStages));
});

test.each(core.featureStages)('the params of $definition.kind have a JSON Schema', ({ definition }) => {
  for (const io of ['input', 'output'] as const) {
    const { properties = {} } = z.toJSONSchema(definition.params, { io });
    expect(Object.keys(properties)).not.toEqual([]);
    for (const property of Object.values(properties)) expect(property).toHaveProperty('description');
  }
});

test.each(Object.entries(cases).filter(([, stages]) => stages[0].definition.narrow && stages.length === 1))(
  '%s: narrowing to the last column leaves that column as it was',
  async (_name, stages) => {
    const whole = await core.pipeline(stages).fit(frame);
    const [{ definition }] = stages;
    const { params, state } = whole.data.stages[0];
    const names = params.outputCols as string[];
    const narrow = definition.narrow!(params, state, [names.length - 1]);
    const part = await core.Pipeline.fromData(
      { stages: [{ kind: definition.kind, id: 'part', ...narrow } as core.StageData] },
      stages,
    ).fit(frame);
    const complete = frame.take([0, 1, 3, 5]);
    expect(part.inputs).toHaveLength(1);
    expect(part.transform(complete).values(names.at(-1)!)).toEqual(whole.transform(complete).values(names.at(-1)!));
  },
);
