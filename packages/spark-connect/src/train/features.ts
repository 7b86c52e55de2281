// Chooses the columns, from the profile of the training rows, and the stages that make them fit for Spark's learners.
import { selectColumns, type ColumnTreatment, type DroppedColumn } from '@autopipe/auto';
import type { Settings } from '@autopipe/auto/internal';
import {
  AutopipeError,
  col,
  dateParts,
  derive,
  imputer,
  oneHotEncoder,
  stringIndexer,
  vectorAssembler,
  when,
  type DatePart,
  type Stage,
  type Term as TermOf,
} from '@autopipe/core';
import { counted, datePartColumns, freeName, quote } from '@autopipe/core/internal';
import type { Profile } from '@autopipe/profile';
import type { ColumnSummary } from '@autopipe/profile/internal';

type Term = TermOf<number | string>;

export interface Features {
  readonly dropped: readonly DroppedColumn[];
  /** The stages that end in the vector `featuresCol`. Trees take a category's index, and linear models one slot a level. */
  stages(isLinear: boolean): Stage<unknown>[];
  readonly columns: readonly ColumnTreatment[];
}

/** Spark's trees need a bin for each level, and one each for the rare and the unseen. */
export const levelLimit = ({ params: { maxBins = 128 } }: Settings): number => Math.max(1, Number(maxBins) - 2);

const FEW_TEXTS = 30;
/** With this many values, every random fold has some. */
const ENOUGH_VALUES = 50;

const gapsIn = ({ nullCount, infiniteCount = 0 }: ColumnSummary): number => nullCount + infiniteCount;

function choose(profile: Profile, { target, drop, keep, group }: Settings): DroppedColumn[] {
  const limits = { minTextCompleteness: 0, minNumericCompleteness: 0, maxDistinctValues: Infinity };
  const reasons = selectColumns(profile, { target, drop, keep, ...limits }).dropped;
  return profile.columns.flatMap(({ name: column, origType, nbDistinctValues: distinct, nullCount, min }) => {
    const reason = reasons.find((one) => one.column === column);
    const leaveOut = (code: string, text: string): DroppedColumn[] => [
      { column, code, message: `${quote(column)} ${text}` },
    ];
    if (reason && !(reason.code === 'unsupported-type' && origType === 'vector' && distinct > 0)) return [reason];
    if (origType === 'double' && min === undefined && column !== target)
      return leaveOut('empty', 'has no finite values.');
    if (column === target || keep.includes(column)) return [];
    if (column === group)
      return leaveOut('group', 'names the groups, and the model is tested on groups that it has not seen.');
    if (origType === 'vector' && nullCount > 0)
      return leaveOut('incomplete', "is a vector with gaps, which Spark's learners cannot take.");
    const isFreeText = origType === 'string' && distinct > FEW_TEXTS && profile.rows - nullCount < 1.1 * distinct;
    return isFreeText
      ? leaveOut('free-text', 'has a different text in nearly every row, and training on Spark does not look at words.')
      : [];
  });
}

function treatmentOf(
  { name: column, origType: type, nbDistinctValues: distinct, nullCount }: ColumnSummary,
  limit: number,
): ColumnTreatment {
  if (type === 'vector') return { column, type, role: 'vector', message: 'Used slot by slot.' };
  if (type === 'string') {
    const pooled = distinct > limit ? `, of which all but the ${limit} most frequent are pooled` : '';
    return { column, type, role: 'category', message: `Used as a category of ${counted(distinct, 'level')}${pooled}.` };
  }
  const gaps =
    nullCount > 0
      ? ` It is missing in ${counted(nullCount, 'row')}; a gap is filled with a typical value, and marked.`
      : '';
  if (type !== 'date' && type !== 'timestamp')
    return { column, type, role: 'number', message: `Used as ${type === 'boolean' ? '0 or 1' : 'a number'}.${gaps}` };
  return {
    column,
    type,
    role: 'date',
    message: `Used as its year, month, day, day of the week${type === 'timestamp' ? ', hour' : ''} and elapsed time.${gaps}`,
  };
}

/** Rare levels share one, as does an empty text, which Spark's OneHotEncoder cannot name. */
function pooled({ name, topValues, nbDistinctValues }: ColumnSummary, limit: number): Term | undefined {
  const levels = topValues
    .slice(0, limit)
    .map(({ value }) => String(value))
    .filter((level) => level !== '');
  if (levels.length === nbDistinctValues) return undefined;
  const other = freeName('(other)', (level) => levels.includes(level));
  return when(
    levels.length === 0
      ? col(name).isNull()
      : col(name)
          .isNull()
          .or(col(name).isin(...levels)),
    col(name),
  ).otherwise(other);
}

/** The parts of the day in the middle of a date column's range. */
function middleParts({ histogram: { edges } = { edges: [0], counts: [] } }: ColumnSummary): Record<DatePart, number> {
  const time = new Date((edges[0] + edges[edges.length - 1]) / 2);
  return {
    ...{ year: time.getUTCFullYear(), month: time.getUTCMonth() + 1, day: time.getUTCDate() },
    ...{ dayofweek: time.getUTCDay() + 1, hour: 12, unix: Math.floor(time.getTime() / 1000) },
  };
}

/**
 * `isImputed` says whether a column's gaps are filled by an Imputer, within each fold. Those of any other column get a
 * typical value of the training rows.
 */
function preparation(
  used: readonly ColumnSummary[],
  limit: number,
  isImputed: (one: ColumnSummary) => boolean,
  featuresCol: string,
  prefix: string,
): Features['stages'] {
  const added = (what: string, name: string): string => `${prefix}${what}_${name}`;
  const derived: [string, Term][] = [];
  const dates: Stage<unknown>[] = [];
  const gappy: string[] = [];
  const texts: string[] = [];
  const ready: string[] = [];
  const derivedAs = (what: string, name: string, term: Term): string => {
    derived.push([added(what, name), term]);
    return added(what, name);
  };
  for (const one of used) {
    const { name, origType: type } = one;
    const addNumber = (source: string, typical: number): TermOf<number> => {
      const finite = when(col(source).plus(0).abs().lt(Infinity), col(source).plus(0));
      if (isImputed(one)) gappy.push(derivedAs('value', source, finite));
      else ready.push(derivedAs('value', source, finite.otherwise(typical)));
      return finite;
    };
    if (type === 'vector') ready.push(name);
    else if (type === 'string') {
      const term = pooled(one, limit);
      texts.push(term ? derivedAs('pooled', name, term) : name);
    } else if (type === 'date' || type === 'timestamp') {
      const parts = datePartColumns({ inputCol: name }, type).map(({ part }) => [part, added(part, name)] as const);
      dates.push(dateParts({ inputCol: name, outputCols: Object.fromEntries(parts) }));
      for (const [part, column] of parts) addNumber(column, middleParts(one)[part]);
      if (gapsIn(one) > 0) ready.push(derivedAs('gap', name, col(name).isNull().plus(0)));
    } else {
      const finite = addNumber(name, one.quantiles?.p50 ?? one.mean ?? Number(one.topValues[0].value));
      if (gapsIn(one) > 0) ready.push(derivedAs('gap', name, finite.isNull().plus(0)));
    }
  }
  const [filled, indices, slots] = [
    gappy.map((name) => added('filled', name)),
    ...['index', 'levels'].map((what) => texts.map((name) => added(what, name))),
  ];
  const shared = [
    ...dates,
    ...(derived.length > 0 ? [derive({ columns: Object.fromEntries(derived) })] : []),
    ...(gappy.length > 0 ? [imputer({ inputCols: gappy, outputCols: filled, strategy: 'median' })] : []),
    ...(texts.length > 0 ? [stringIndexer({ inputCols: texts, outputCols: indices, handleInvalid: 'keep' })] : []),
  ];
  return (isLinear) => [
    ...shared,
    ...(isLinear && texts.length > 0
      ? [oneHotEncoder({ inputCols: indices, outputCols: slots, dropLast: false })]
      : []),
    vectorAssembler({
      inputCols: [...filled, ...ready, ...(isLinear ? slots : indices)],
      outputCol: featuresCol,
      handleInvalid: 'keep',
    }),
  ];
}

export function chooseFeatures(
  profile: Profile,
  summaries: readonly ColumnSummary[],
  settings: Settings,
  featuresCol: string,
): Features {
  const dropped = choose(profile, settings);
  const limit = levelLimit(settings);
  const reasonFor = (name: string): string | undefined => dropped.find(({ column }) => column === name)?.message;
  const used = summaries.filter(({ name }) => name !== settings.target && reasonFor(name) === undefined);
  if (used.length === 0) {
    const reasons = dropped.slice(0, 3).map(({ message }) => ` ${message}`);
    throw new AutopipeError(
      'no-features',
      `There is no column to predict ${quote(settings.target)} from.${reasons.join('')}`,
    );
  }
  const columns = summaries.map((one): ColumnTreatment => {
    const { name: column, origType: type } = one;
    if (column === settings.target) return { column, type, role: 'target', message: 'The column to predict.' };
    const message = reasonFor(column);
    return message === undefined ? treatmentOf(one, limit) : { column, type, role: 'dropped', message };
  });
  const prefix = '_'.repeat(1 + Math.max(...summaries.map(({ name }) => /^_*/.exec(name)?.[0].length ?? 0)));
  // An Imputer fails on a fold with no value, which a column can give if it is sparse, or came into use late.
  const isRandom = settings.time === undefined && settings.group === undefined;
  const isImputed = (one: ColumnSummary): boolean =>
    isRandom && gapsIn(one) > 0 && profile.rows - gapsIn(one) >= ENOUGH_VALUES;
  return { dropped, columns, stages: preparation(used, limit, isImputed, featuresCol, prefix) };
}
