// Hand-built pipelines that between them use every stage of ours.
import * as core from '@autopipe/core';
import { col, pipeline, when, type Frame, type Model } from '@autopipe/core';
import { blend, crossEncoder, numericBasis, parseNumber, wordFeatures } from '@autopipe/auto/stages';
import * as learn from '@autopipe/learn';
import { classWeights, overSampler } from '@autopipe/tuning';
import { awkwardTable, names, plainTable } from './tables.fixture.js';

export interface ExportCase {
  readonly fit: () => Promise<Model>;
  readonly table: Frame;
  /** The level of the range to export. */
  readonly interval?: number;
  /** What Spark must stop with. */
  readonly fails?: string;
}

const keep = { handleInvalid: 'keep' } as const;
const [amount, count, kind, flag] = [names.amount, names.count, names.kind, 'flag'].map(col);
const outputs = (name: string) => ({
  predictionCol: name,
  probabilityCol: `${name} p`,
  rawPredictionCol: `${name} raw`,
});

const expressions = {
  'a.`sum`': amount.plus(count).minus(-0.1).times(flag),
  '${ratio}': amount.div(count).mod(count.minus(3)),
  curves: count.minus(2).log().coalesce(amount.log1p(), 0).pow(2).sqrt().plus(count.sign().exp().expm1()),
  rounded: amount.floor().plus(amount.times(-3).ceil().abs()),
  bounded: amount.least(2, count).greatest(0.5),
  tests: amount.isNaN().or(amount.gt(count).and(flag.not())).or(col(names.day).isNull()),
  among: kind.isin("O'Neil", '${java:user.name}', '__THIS__', 'back\\slash', "a''b", 'two\nlines', '50%_', null),
  mixed: flag.eq(count.between(1, 4).plus(0)).ne(amount.le(1)),
  text: when(count.lt(5), "it's \\ ${x}").when(flag, kind),
  nothing: null,
};

const awkward = (stages: Parameters<typeof pipeline>[0], table = awkwardTable(120, true)): ExportCase => ({
  fit: () => pipeline(stages).fit(awkwardTable(400)),
  table,
});

const plain = (stages: Parameters<typeof pipeline>[0], fails?: string): ExportCase => ({
  fit: () => pipeline(stages).fit(plainTable(300)),
  table: plainTable(60, true),
  fails,
});

export const handBuilt: Record<string, ExportCase> = {
  'features of awkward columns': awkward([
    core.derive({ columns: expressions }),
    core.dateParts({ inputCol: names.day }),
    core.dateParts({ inputCol: names.instant }),
    core.derive({ columns: { blank: when(flag, '').otherwise(kind) } }),
    core.stringIndexer({
      inputCols: ['blank', names.count, names.day, names.instant, 'flag', 'rounded'],
      outputCols: ['i.1', 'i2', 'i3', 'i4', 'i5', 'i6'],
      ...keep,
    }),
    core.oneHotEncoder({ inputCol: 'i.1', outputCol: 'hot' }),
    core.targetEncoder({
      inputCols: ['i.1', names.count],
      outputCols: ['t1', 't2'],
      labelCol: 'binary',
      smoothing: 3,
      ...keep,
    }),
    core.imputer({ inputCols: [names.amount, names.count], outputCols: ['filled', 'whole'] }),
    core.quantileDiscretizer({ inputCol: names.amount, outputCol: 'quartile', numBuckets: 4, ...keep }),
    numericBasis({ inputCols: [names.amount, names.count], outputCol: 'basis', outliers: 'tame', segments: 3 }),
    parseNumber({ inputCol: names.note, outputCol: 'first number', format: 'part' }),
    wordFeatures({ inputCol: names.note, outputCol: 'words' }),
    core.featureHasher({
      inputCols: [names.day + '_year', names.kind, names.count, 'flag'],
      outputCol: 'hashed',
      numFeatures: 16,
    }),
    core.vectorAssembler({ inputCols: ['hashed', 'words', 'hot', 'flag', 'flag'], outputCol: 'all', ...keep }),
    core.derive({ columns: { slots: col('all').slot(3).plus(col('all').slot(17)).plus(col('hot').slot(1)) } }),
  ]),

  'features that skip rows': plain([
    core.stringIndexer({ inputCols: ['city', 'grade'], outputCols: ['c', 'g'], handleInvalid: 'skip' }),
    core.indexToString({ inputCol: 'c', outputCol: 'again' }),
    core.bucketizer({ inputCol: 'y', outputCol: 'third', splits: [0, 3, 6, 10] }),
    core.vectorAssembler({ inputCols: ['v', 'gappy', 'rooms', 'c'], outputCol: 'all', handleInvalid: 'skip' }),
    core.vectorIndexer({ inputCol: 'all', outputCol: 'indexed', maxCategories: 5, handleInvalid: 'skip' }),
    core.standardScaler({ inputCol: 'indexed', outputCol: 'standard', withMean: true }),
    core.minMaxScaler({ inputCol: 'all', outputCol: 'unit', min: -1 }),
  ]),

  'every classifier, blended': awkward([
    core.stringIndexer({ inputCol: 'several', outputCol: 'label' }),
    overSampler({}),
    classWeights({}),
    core.stringIndexer({ inputCol: names.kind, outputCol: 'k', ...keep }),
    core.vectorAssembler({ inputCols: [names.amount, names.count, 'k'], outputCol: 'features', ...keep }),
    numericBasis({ inputCols: [names.amount, names.count], outputCol: 'basis' }),
    learn.logisticRegression({ featuresCol: 'basis', weightCol: 'weight', ...outputs('linear') }),
    learn.decisionTreeClassifier(outputs('tree')),
    learn.randomForestClassifier({ numTrees: 5, ...outputs('forest') }),
    learn.gbtClassifier({ maxIter: 5, ...outputs('boosted') }),
    blend({
      task: 'classification',
      members: ['linear', 'tree', 'forest', 'boosted'].map((name) => ({ inputCols: [`${name} p`], weight: 0.25 })),
      ...{ intercepts: [0.1, 0, -0.1], floor: 0.001, thresholds: [0.5, 0.2, 0.3] },
    }),
  ]),

  'regressors stacked under a threshold, with skipped rows': plain([
    core.stringIndexer({ inputCol: 'city', outputCol: 'c', handleInvalid: 'skip' }),
    core.oneHotEncoder({ inputCol: 'c', outputCol: 'hot' }),
    core.featureHasher({
      inputCols: ['gappy', 'rooms'],
      outputCol: 'hashed',
      numFeatures: 8,
      categoricalCols: ['rooms'],
    }),
    core.vectorAssembler({ inputCols: ['v', 'hot', 'hashed'], outputCol: 'whole' }),
    core.vectorAssembler({ inputCols: ['v', 'gappy', 'c', 'floors'], outputCol: 'features', ...keep }),
    learn.linearRegression({ featuresCol: 'whole', labelCol: 'price', predictionCol: 'linear', regParam: 0.1 }),
    learn.decisionTreeRegressor({ labelCol: 'price', predictionCol: 'tree' }),
    learn.randomForestRegressor({ labelCol: 'price', predictionCol: 'forest', numTrees: 4 }),
    learn.gbtClassifier({ labelCol: 'sold', maxIter: 4, ...outputs('boosted') }),
    core.vectorAssembler({
      inputCols: ['linear', 'tree', 'forest', 'boosted', 'boosted p', 'boosted raw'],
      outputCol: 'second',
    }),
    learn.logisticRegression({ featuresCol: 'second', labelCol: 'sold', regParam: 0.5, threshold: 0.7 }),
  ]),

  'log links on crossed categories': plain([
    core.stringIndexer({ inputCols: ['city', 'grade'], outputCols: ['c', 'g'], ...keep }),
    core.derive({ columns: { cost: col('price').abs() } }),
    crossEncoder({ inputCols: ['c', 'g'], countCol: 'seen', meanCols: ['mean'], labelCol: 'cost' }),
    core.vectorAssembler({ inputCols: ['x', 'y', 'seen', 'mean'], outputCol: 'features' }),
    learn.linearRegression({ labelCol: 'cost', predictionCol: 'linear', objective: 'poisson' }),
    learn.gbtRegressor({ labelCol: 'cost', predictionCol: 'boosted', objective: 'tweedie', maxIter: 5 }),
    blend({
      task: 'regression',
      labelCol: 'cost',
      members: ['linear', 'boosted'].map((name) => ({ inputCols: [name], weight: 0.5 })),
      intercepts: [0],
    }),
  ]),

  'hundreds of columns': awkward([
    core.derive({ columns: Object.fromEntries(Array.from({ length: 210 }, (_, at) => [`c${at}`, count.plus(at)])) }),
  ]),

  'an unseen category that is an error': plain(
    [core.stringIndexer({ inputCol: 'city', outputCol: 'c' })],
    '"city" is missing, or holds',
  ),
};

const spellings = {
  price: { type: 'double', spelling: { decimal: ',', thousands: '.', unit: '€' } },
  rate: { type: 'double', spelling: { unit: '%' } },
  depth: { type: 'double', spelling: { missing: ['-999.0'] } },
  day: { type: 'date', spelling: { dateOrder: 'dmy' } },
  town: { type: 'string', spelling: { trim: true, missing: ['n/a'] } },
} as const;

/** A model with rules for reading text, and a table to which they have not been applied. */
export const spelledCase: ExportCase = {
  async fit() {
    const training = {
      price: [1.5, 2],
      rate: [0.5, 1],
      depth: [0.5, 1],
      day: ['2024-01-01', '2024-01-02'],
      town: ['Zürich', 'Bonn'],
    };
    const { data } = await pipeline([
      core.derive({ columns: { p: col('price'), r: col('rate'), d: col('depth'), gap: col('town').isNull() } }),
      core.dateParts({ inputCol: 'day' }),
      core.stringIndexer({ inputCol: 'town', outputCol: 't', ...keep }),
    ]).fit(core.Frame.fromColumns(training, { day: 'date' }));
    const inputs = data.inputs.map(({ name }) => ({ name, ...spellings[name as keyof typeof spellings] }));
    return core.Model.fromData({ ...data, inputs }, core.featureStages);
  },
  table: core.Frame.fromColumns({
    price: ['1.234,50 €', '7,25 €', 'ask', null],
    rate: ['12%', '0.7%', '-', '100%'],
    depth: [3, -999, null, 5],
    day: ['25/03/2024', '01/02/2023', 'soon', null],
    town: ['\u00a0Bonn\t', 'Zu\u0308rich', 'n/a', ' '],
  }),
};

const dateColumns: Record<string, [field: Omit<core.InputField, 'name'>, texts: string[]]> = {
  dayFirst: [{ type: 'date', spelling: { dateOrder: 'dmy' } }, ['25/03/24', '01.02.69', '01-02-68', '2024/3/4']],
  monthFirst: [
    { type: 'timestamp', spelling: { dateOrder: 'mdy' } },
    ['03/25/24 10:30', '1/2/99', '12/31/2023 23:59+05:30', '2024.03.04 08:00'],
  ],
  yearFirst: [{ type: 'date', spelling: { dateOrder: 'ymd' } }, ['24/03/25', '99.12.31', '2024/03/25', '2024-03-25']],
  marked: [{ type: 'date', spelling: { missing: ['1900-01-01'] } }, ['1900-01-01', '2024/03/25', '1900-01-02', 'NA']],
  numberedDay: [{ type: 'date', spelling: { numbered: true } }, ['20240325', '45376.5', '1711324800', '1711324800500']],
  numberedTime: [
    { type: 'timestamp', spelling: { numbered: true } },
    ['20240325', '45376.5', '1711324800', '1711324801000'],
  ],
};

/** Dates in each order of digits that a model can have saved. */
export const datesCase: ExportCase = {
  async fit() {
    const inputs = Object.entries(dateColumns).map(([name, [field]]) => ({ name, ...field }));
    const training = core.Frame.fromColumns(
      Object.fromEntries(inputs.map(({ name }) => [name, ['2024-01-01']])),
      Object.fromEntries(inputs.map(({ name, type }) => [name, type])),
    );
    const stages = inputs.map(({ name }) => core.dateParts({ inputCol: name, parts: ['unix'] }));
    const { data } = await pipeline(stages).fit(training);
    return core.Model.fromData({ ...data, inputs }, core.featureStages);
  },
  table: core.Frame.fromColumns(
    Object.fromEntries(Object.entries(dateColumns).map(([name, [, texts]]) => [name, texts])),
  ),
};

const flagColumns = {
  words: ['Yes', ' f ', '1.0', '0.0', '1', '2', 'vrai', 'maybe', null],
  numbers: [1, 0, -0, 2, -1, 0.5, NaN, Infinity, null],
  flags: [true, false, true, false, true, false, true, false, null],
};

/** Booleans as other tools write them. pandas makes numbers of those that have gaps. */
export const flagsCase: ExportCase = {
  async fit() {
    const names = Object.keys(flagColumns);
    const training = core.Frame.fromColumns(Object.fromEntries(names.map((name) => [name, [true, false]])));
    const columns = Object.fromEntries(names.map((name) => [`${name}Read`, col(name).plus(0)]));
    return pipeline([core.derive({ columns })]).fit(training);
  },
  table: core.Frame.fromColumns(flagColumns),
};

const knownLevels = { colour: ['Red', 'New York', '02134', 'ab', 'AB', 'Größe', 'it\'s "${x}"'], member: ['Y', 'N'] };

/** Categories and flags that another export of the same table spells differently. */
export const respelledCase: ExportCase = {
  async fit() {
    const { colour, member } = knownLevels;
    const training = { colour, member: colour.map((_, row) => member[row % 2]), paid: colour.map((_, row) => row % 2) };
    const { data } = await pipeline([
      core.stringIndexer({ inputCols: ['colour', 'member'], outputCols: ['c', 'm'], ...keep }),
      core.derive({ columns: { p: col('paid').plus(0) } }),
    ]).fit(core.Frame.fromColumns(training));
    const inputs: core.InputField[] = [
      { name: 'colour', type: 'string', levels: colour },
      { name: 'member', type: 'string', levels: member },
      { name: 'paid', type: 'double', spelling: { truths: true } },
    ];
    return core.Model.fromData({ ...data, inputs }, core.featureStages);
  },
  table: core.Frame.fromColumns({
    colour: ['rEd ', 'newyork', '2134.0', 'Ab', 'AB', 'GRÖSSE', 'gro\u0308ße', 'IT\'S "${X}"', 'blue', null],
    member: ['true', 'False', '1', '0.0', 'YES', 'n', 'maybe', 'Y', null, 't'],
    paid: ['yes', 'No', '1', '0', 'TRUE', 'f', null, '1.0', 'y', 'n'],
  }),
};
