// The stages that index and encode categories.
import {
  AutopipeError,
  columnFrom,
  featureHasher,
  indexToString,
  oneHotEncoder,
  stringIndexer,
  targetEncoder,
  type Params,
} from '@autopipe/core';
import { pairsOf, quote, smoothedMeans, type StateOf } from '@autopipe/core/internal';
import { sparkStage, sqlTransformer, type SparkStage } from '../saved/stage.js';
import { integers, oneRow } from '../saved/table.js';
import { sqlDouble, sqlDoubles, sqlStrings, sqlStruct } from '../sql/quoting.js';
import { lowering, type Scope } from './scope.js';
import { storedVector } from './vectors.js';

export type IndexerState = StateOf<typeof stringIndexer>;

const UNSEEN = 'is missing, or holds a value that training did not see.';

export const stringIndexerModel = (params: Params, state: IndexerState): SparkStage =>
  sparkStage('feature.StringIndexerModel', params, {
    tables: oneRow({ labelsArray: { list: { list: 'string' } } }, state),
  });

/** The place of `x` among `values`, from 0, or null. */
const placeSql = (values: Iterable<number>, x: string): string =>
  `nullif(array_position(${sqlDoubles(values)}, ${x}), 0) - 1`;

/** Doubles are looked up by value, since Java's versions differ in how they spell some. */
function indexOfDouble(x: string, labels: readonly string[]): string {
  const values = labels.map((label) => (label.trim() === '' ? NaN : Number(label)));
  const minusZero = values.findIndex((value) => Object.is(value, -0));
  const place = placeSql(values.with(minusZero, minusZero < 0 ? values[values.length - 1] : NaN), x);
  const found = `CASE WHEN isnan(${x}) THEN NULL WHEN ${x} = 0D AND string(${x}) = '-0.0' THEN ${minusZero < 0 ? 'NULL' : minusZero} ELSE ${place} END`;
  return `double(coalesce(${found}, ${labels.length}))`;
}

/** A column and its labels as text that is the same in any time zone. */
function asKeys(scope: Scope, name: string, labels: string[]): { sql: string; keys: string[] } {
  const type = scope.type(name);
  const column = scope.column(name);
  if (type !== 'date' && type !== 'timestamp') {
    return { sql: type === 'string' ? column : `string(${column})`, keys: labels };
  }
  const { values } = columnFrom(labels, type) as { values: ArrayLike<number | bigint> };
  return {
    sql: `string(${type === 'date' ? 'unix_date' : 'unix_micros'}(${column}))`,
    keys: Array.from(values, String),
  };
}

export const lowerStringIndexer = lowering(stringIndexer, (scope, p, { labelsArray }) => {
  const { plan } = scope;
  const { inputCols: names, outputCols: results } = pairsOf(p);
  const inputCols: string[] = [];
  const outputCols: string[] = [];
  const keyLists: string[][] = [];
  const indices = names.map((name, at) => {
    if (labelsArray[at].length === 0) return '0D';
    if (scope.type(name) === 'double') return indexOfDouble(scope.column(name), labelsArray[at]);
    const { sql, keys } = asKeys(scope, name, labelsArray[at]);
    const output = plan.name();
    inputCols.push(plan.column(sql));
    outputCols.push(output);
    keyLists.push(keys);
    // Adding 0 sheds the labels from the column's metadata, where an empty one stops OneHotEncoder.
    return `${output} + 0D`;
  });
  const params = { inputCols, outputCols, handleInvalid: 'keep' };
  plan.run(inputCols, outputCols, stringIndexerModel(params, { labelsArray: keyLists }));
  results.forEach((result, at) => {
    scope.set(result, indices[at], true);
    scope.refuse(p.handleInvalid, `${scope.column(result)} = ${labelsArray[at].length}`, names[at], UNSEEN);
  });
});

export const lowerIndexToString = lowering(indexToString, (scope, p) => {
  const labels = p.labels?.length ? p.labels : (scope.frame.column(p.inputCol).attributes?.levels ?? []);
  const x = scope.number(p.inputCol);
  scope.refuse(
    'error',
    `NOT (${x} > -1D AND ${x} < ${labels.length})`,
    p.inputCol,
    'holds an index that has no label.',
  );
  scope.set(p.outputCol, `get(${sqlStrings(labels)}, try_cast(${x} AS INT))`);
});

export const lowerOneHotEncoder = lowering(oneHotEncoder, (scope, p, state) => {
  const { plan } = scope;
  const { inputCols: names, outputCols: results } = pairsOf(p);
  const { dropLast, handleInvalid } = p;
  const inputCols = names.map((name, at) => {
    const x = scope.number(name);
    const count = state.categorySizes[at];
    const outside = `NOT (${x} >= 0D AND ${x} < ${count})`;
    scope.refuse(handleInvalid, outside, name, 'holds a category that training did not see.');
    return plan.column(`IF(${outside}, ${handleInvalid === 'keep' ? count : 0}D, ${x})`);
  });
  const outputCols = results.map(() => plan.name());
  const tables = oneRow({ categorySizes: integers }, state);
  plan.run(
    inputCols,
    outputCols,
    sparkStage('feature.OneHotEncoderModel', { inputCols, outputCols, dropLast, handleInvalid }, { tables }),
  );
  results.forEach((result, at) => {
    const size = Math.max(0, state.categorySizes[at] + Number(handleInvalid === 'keep') - Number(dropLast));
    const complete = scope.isComplete(names[at]);
    const slot = (index: number): string => `double(int(${inputCols[at]}) = ${index})`;
    scope.set(
      result,
      { size, column: outputCols[at], parts: [outputCols[at]], slot, mayBeNaN: () => !complete },
      complete,
    );
  });
});

/** A lookup in SQL. Spark's own TargetEncoderModel searches its categories one by one for every row. */
export const lowerTargetEncoder = lowering(targetEncoder, (scope, p, { mean, encodings }) => {
  const { inputCols, outputCols } = pairsOf(p);
  encodings.forEach((encoding, at) => {
    const { categories } = encoding;
    const encoded = smoothedMeans(encoding, mean, p.smoothing);
    const x = scope.number(inputCols[at]);
    const key = scope.plan.column(`IF(${x} < 0D, -2D, coalesce(${x}, -1D))`);
    const [first] = categories;
    const isRun = categories.every((category, place) => category === first + place);
    const place = isRun ? `IF(${key} % 1D = 0D, ${key} - ${sqlDouble(first)}, NULL)` : placeSql(categories, key);
    const found = scope.plan.column(`get(${sqlDoubles(encoded)}, try_cast(${place} AS INT))`);
    scope.refuse(p.handleInvalid, `${found} IS NULL`, inputCols[at], UNSEEN);
    scope.set(outputCols[at], `coalesce(${found}, ${sqlDouble(mean)})`, true);
  });
});

/** The hash takes in each column's name, so for one stage the columns stand under their own names. */
export const lowerFeatureHasher = lowering(featureHasher, (scope, { mixedCols = [], ...p }) => {
  const { plan } = scope;
  const refuse = (column: string, why: string): never => {
    const message = `Spark's FeatureHasher cannot hash ${quote(column)}, ${why}`;
    throw new AutopipeError('unsupported', message, { column, stage: 'FeatureHasher' });
  };
  for (const name of mixedCols) refuse(name, 'which may hold numbers or text. Give its type when the model is read.');
  for (const name of p.inputCols) if (/[.`]/.test(name)) refuse(name, 'whose name has a dot or a backtick. Rename it.');
  const isNumber = (name: string): boolean => scope.type(name).startsWith('int') && !p.categoricalCols?.includes(name);
  const named = [...new Set(p.inputCols)].map(
    (name) => [name, isNumber(name) ? scope.number(name) : scope.column(name)] as const,
  );
  const others = plan.name();
  const hashed = plan.name();
  const outputCol = plan.name();
  plan.run(
    named.map(([, column]) => column),
    [outputCol],
    sqlTransformer(
      `SELECT ${others}, ${hashed}.* FROM (SELECT struct(*) AS ${others}, ${sqlStruct(named)} AS ${hashed} FROM __THIS__)`,
    ),
    sparkStage('feature.FeatureHasher', { ...p, outputCol }),
    sqlTransformer(`SELECT ${others}.*, ${outputCol} FROM __THIS__`),
  );
  scope.set(p.outputCol, storedVector(plan, outputCol, p.numFeatures), true);
});
