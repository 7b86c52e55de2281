// The stages that make the chosen columns fit for Spark's learners, and the steps that a cluster goes without.
import type { ColumnTreatment, DroppedColumn } from '@autopipe/auto';
import { chooseColumns, type Feature, type Settings } from '@autopipe/auto/internal';
import {
  AutopipeError,
  col,
  derive,
  imputer,
  oneHotEncoder,
  stringIndexer,
  vectorAssembler,
  when,
  type Frame,
  type Notice,
  type Stage,
  type Term as TermOf,
  type NoticeCode,
} from '@autopipe/core';
import {
  counted,
  freeName,
  inWords,
  isQuantity,
  option,
  periodStart,
  phrase,
  placeStages,
  quote,
  runStages,
  toDoubles,
  worded,
} from '@autopipe/core/internal';
import type { Profile } from '@autopipe/profile';
import type { ColumnSummary } from '@autopipe/profile/internal';

type Term = TermOf<number | string>;
type Parts = ReturnType<ReturnType<typeof chooseColumns>['partsOf']>;

export interface ClusterRows {
  /** Of the training rows, with each one's target or class index in `label`. */
  readonly sample: Frame;
  readonly label: Float64Array;
  readonly classes: readonly string[];
  /** Of all the training rows. */
  readonly profile: Profile;
  readonly summaries: readonly ColumnSummary[];
  readonly settings: Settings;
  readonly featuresCol: string;
}

export interface Features {
  readonly dropped: readonly DroppedColumn[];
  readonly columns: readonly ColumnTreatment[];
  readonly alerts: readonly Notice[];
  /** The stages that end in the vector `featuresCol`. Trees take a category's index, and linear models one slot a level. */
  readonly stages: (isLinear: boolean) => Stage<unknown>[];
}

/** A feature, with the parts of it that Spark's learners get. */
interface Used {
  readonly feature: Feature;
  readonly summary: ColumnSummary;
  readonly parts: Parts;
  readonly numbers: readonly string[];
  readonly isCategory: boolean;
}

/** Spark's trees need a bin for each level, and one each for the rare and the unseen. */
export const levelLimit = ({ params: { maxBins = 128 } }: Settings): number => Math.max(1, Number(maxBins) - 2);

/** With this many values, every random fold has some. */
const ENOUGH_VALUES = 50;

const gapsIn = ({ nullCount, infiniteCount = 0 }: ColumnSummary): number => nullCount + infiniteCount;

function usedParts(feature: Feature, summary: ColumnSummary, parts: Parts): Used {
  // Which stray word a cell holds is a small number, which a tree can split as it is.
  const words = (parts.categories ?? []).map(({ column }) => column).filter((column) => column !== feature.name);
  const numbers = [...(parts.numbers ?? []), ...(parts.cycles ?? []), ...words];
  return { feature, summary, parts, numbers, isCategory: feature.levels > 0 && summary.origType === 'string' };
}

/** Why Spark's learners can take nothing of a feature. */
function obstacle({ feature, summary, numbers, isCategory }: Used): { code: NoticeCode; why: string } | undefined {
  if (summary.origType === 'double' && summary.min === undefined) return { code: 'empty', why: 'has no finite values' };
  if (feature.role === 'vector') {
    return summary.nullCount > 0
      ? { code: 'incomplete', why: "is a vector with gaps, which Spark's learners cannot take" }
      : undefined;
  }
  // A month that is used through its year has no part of its own.
  if (numbers.length > 0 || isCategory || feature.role === 'date') return undefined;
  return {
    code: 'free-text',
    why: 'has a different text in nearly every row, and training on Spark does not look at words',
  };
}

const isDayNumber = (value: unknown): boolean => /^(?:19|20)\d\d(?:0[1-9]|1[0-2])[0-3]\d$/.test(String(value));

/** The steps that one machine would take with a feature, and a cluster does not. */
function skippedSteps({ feature, summary, parts, isCategory }: Used): string[] {
  const values = summary.topValues.map(({ value }) => String(value));
  const isDate = values.length > 2 && values.every((value) => isDayNumber(value) || periodStart(value) !== undefined);
  const name = quote(feature.name);
  const steps: string[] = [];
  if (isDate) steps.push(`reading ${name} as dates`);
  if (parts.texts?.length) steps.push(`splitting ${name} into words or items`);
  if (feature.levels > 0 && !isCategory) steps.push(`taking the codes in ${name} as a category`);
  return steps;
}

function treatmentOf(
  treatment: ColumnTreatment,
  { feature, summary, numbers, isCategory, parts }: Used,
  limit: number,
): ColumnTreatment {
  const { nbDistinctValues: distinct, nullCount } = summary;
  if (feature.role === 'vector' || (feature.role === 'date' && numbers.length === 0)) return treatment;
  if (numbers.length === 0) {
    const rare = distinct > limit ? `, of which all but the ${limit} most frequent are pooled` : '';
    return { ...treatment, role: 'category', message: `Used as a category of ${counted(distinct, 'level')}${rare}.` };
  }
  const isWhole = !parts.texts?.length && (feature.levels === 0 || isCategory);
  const filled = nullCount > 0 ? ' On a cluster, a gap is filled with a typical value, and marked.' : '';
  return { ...treatment, message: (isWhole ? treatment.message : 'Used as a number.') + filled };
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

/** The median of a column's finite values in the sample, and whether it has any others. */
function typicalValue(
  sample: Frame,
  name: string,
  placeholders: readonly number[],
): { median: number; hasGaps: boolean } {
  const column = sample.column(name);
  const values = isQuantity(column) ? toDoubles(column) : new Float64Array();
  const sorted = values.filter((value) => Number.isFinite(value) && !placeholders.includes(value)).sort();
  return { median: sorted.at(sorted.length >> 1) ?? 0, hasGaps: sorted.length < values.length };
}

function preparation(used: readonly Used[], rows: ClusterRows, prefix: string): Features['stages'] {
  const { profile, settings, featuresCol } = rows;
  const reading = used.flatMap(({ parts }) => parts.stages ?? []);
  // The stages that read a column learn nothing, so they run on the sample as they are.
  const stateless = placeStages(reading).map((stage) => ({ ...stage, fitted: { state: null } }));
  const sample = runStages(stateless, rows.sample).frame;
  const added = (what: string, name: string): string => `${prefix}${what}_${name}`;
  const derived: [string, Term][] = [];
  const derivedAs = (what: string, name: string, term: Term): string => {
    derived.push([added(what, name), term]);
    return added(what, name);
  };
  // An Imputer fills gaps within each fold, but fails on one with no value. A sparse or a late column can give that.
  const isRandom = settings.time === undefined && settings.group === undefined;
  const gappy: string[] = [];
  const texts: string[] = [];
  const ready: string[] = [];
  for (const { feature, summary, parts, numbers, isCategory } of used) {
    const { name, placeholders = [] } = feature;
    const isImputed = isRandom && gapsIn(summary) > 0 && profile.rows - gapsIn(summary) >= ENOUGH_VALUES;
    for (const [at, source] of numbers.entries()) {
      const { median, hasGaps } = typicalValue(sample, source, placeholders);
      const value = col(source).plus(0);
      const isFinite = value.abs().lt(Infinity);
      const present = when(placeholders.length > 0 ? isFinite.and(value.isin(...placeholders).not()) : isFinite, value);
      if (isImputed) gappy.push(derivedAs('value', source, present));
      else ready.push(derivedAs('value', source, present.otherwise(median)));
      if (at === 0 && (hasGaps || gapsIn(summary) > 0)) ready.push(derivedAs('gap', name, present.isNull().plus(0)));
    }
    const term = isCategory ? pooled(summary, levelLimit(settings)) : undefined;
    if (isCategory) texts.push(term ? derivedAs('pooled', name, term) : name);
    ready.push(...(parts.vectors ?? []));
  }
  const filled = gappy.map((name) => added('filled', name));
  const indices = texts.map((name) => added('index', name));
  const slots = texts.map((name) => added('levels', name));
  return (isLinear) => {
    const stages = [...reading];
    if (derived.length > 0) stages.push(derive({ columns: Object.fromEntries(derived) }));
    if (gappy.length > 0) stages.push(imputer({ inputCols: gappy, outputCols: filled, strategy: 'median' }));
    if (texts.length > 0) stages.push(stringIndexer({ inputCols: texts, outputCols: indices, handleInvalid: 'keep' }));
    if (texts.length > 0 && isLinear) {
      stages.push(oneHotEncoder({ inputCols: indices, outputCols: slots, dropLast: false }));
    }
    const inputCols = [...filled, ...ready, ...(isLinear ? slots : indices)];
    return [...stages, vectorAssembler({ inputCols, outputCol: featuresCol, handleInvalid: 'keep' })];
  };
}

/** The same decisions as on one machine, made from a sample, as far as Spark can carry them out. */
export function sparkFeatures(rows: ClusterRows): Features {
  const { sample, label, classes, profile, summaries, settings } = rows;
  const chosen = chooseColumns({ frame: sample, label, classes, profile, settings });
  const prefix = '_'.repeat(1 + Math.max(...summaries.map(({ name }) => /^_*/.exec(name)?.[0].length ?? 0)));
  const all = summaries.flatMap((summary) => {
    const feature = chosen.features.find(({ name }) => name === summary.name);
    return feature ? [usedParts(feature, summary, chosen.partsOf(feature, { prefix }))] : [];
  });
  const unfit = all.flatMap((one): DroppedColumn[] => {
    const { name: column } = one.feature;
    const found = obstacle(one);
    if (!found) return [];
    return [
      { column, code: found.code, ...worded(phrase`${quote(column)} ${found.why}, even with ${option('keep')}.`) },
    ];
  });
  const used = all.filter((one) => !obstacle(one));
  if (used.length === 0) {
    throw new AutopipeError(
      'no-features',
      `There is no column to predict ${quote(settings.target)} from. ${unfit[0].message}`,
    );
  }
  const columns = chosen.columns.map((treatment): ColumnTreatment => {
    const reason = unfit.find(({ column }) => column === treatment.column);
    if (reason) return { ...treatment, role: 'dropped', ...worded(reason.phrase ?? reason.message) };
    const one = used.find(({ feature }) => feature.name === treatment.column);
    return one ? treatmentOf(treatment, one, levelLimit(settings)) : treatment;
  });
  const skipped = all.flatMap(skippedSteps);
  const alerts = [...chosen.alerts];
  if (skipped.length > 0) {
    const message = `Training on one machine takes steps that a cluster does not: ${inWords(skipped)}.`;
    alerts.push({ code: 'not-applied', message });
  }
  return { dropped: [...chosen.dropped, ...unfit], columns, alerts, stages: preparation(used, rows, prefix) };
}
