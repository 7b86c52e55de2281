// The trainer's back end for a table on a Spark cluster.
import {
  badWeight,
  checkTargetType,
  checkWeightType,
  clustersOf,
  comparePipelines,
  keysOf,
  labelsOf,
  type Backend,
  type ChosenColumns,
  type LabelledRows,
  type Settings,
  type SplitTable,
  type Target,
  type TargetSummary,
} from '@autopipe/auto/internal';
import type { Field, Notice } from '@autopipe/core';
import { counted, isNumericType } from '@autopipe/core/internal';
import { assembleProfile, TOP_VALUES } from '@autopipe/profile/internal';
import { splitKeys } from '@autopipe/tuning/internal';
import { withVectorSizes } from '../fit/fitter.js';
import { cutParts, requireFolds, type Parts } from '../fit/parts.js';
import type { FitContext } from '../fit/remote.js';
import { fieldNamed } from '../fit/search.js';
import { summarize } from '../profile/summarize.js';
import { columnSql } from '../table/names.js';
import { countRows, finiteSql, rowsOf } from '../table/schema.js';
import { automaticCandidates, freeColumn } from './candidates.js';
import { levelLimit, sparkFeatures } from './features.js';
import { classLabel } from './label.js';
import { clusterPipelines } from './pipelines.js';
import { sampleFrame, sampleSize } from './sample.js';

/** Spark's own limit, where no metadata says otherwise. */
const MAX_CLASSES = 100;
/** Fewer than on one machine, since each fold is a round of jobs and the rows are many. */
const DEFAULT_FOLDS = 3;
/** How many of the best on the first fold go on to the others. */
const FINALISTS = 2;
/** Classes of this many rows come out evenly by chance, which spares the cluster a shuffle. */
const LARGE_CLASS = 100_000;

/** The rows that have a target and a weight, and what else a job on them needs. */
interface Job {
  readonly context: FitContext;
  readonly settings: Settings;
  readonly field: Field;
  readonly view: string;
  readonly notices: readonly Notice[];
}

async function summarizeTarget(
  { context: { session, seed }, settings, field, view }: Job,
  whole: string,
  weighted: string,
): Promise<TargetSummary> {
  checkTargetType(field.name, field.type);
  const table = { view, fields: [field] };
  const [totalRows, rows] = await Promise.all([countRows(session, whole), countRows(session, view)]);
  const weightless = weighted === whole ? 0 : totalRows - (await countRows(session, weighted));
  const facts = rows > 0 ? (await summarize(session, table, rows, () => MAX_CLASSES)).columns[0] : undefined;
  const needsNumbers = typeof settings.metric === 'function' && isNumericType(field.type);
  return {
    type: field.type,
    totalRows,
    weightless,
    rows,
    distinct: facts?.nbDistinctValues ?? 0,
    wholeNumbers: facts?.wholeNumbers,
    hasInfinities: field.type === 'double',
    numbers: needsNumbers ? keysOf((await sampleFrame(session, table, rows, seed)).column(field.name)) : undefined,
    classes: () => facts?.topValues.map(({ value, count }) => ({ name: String(value), count })) ?? [],
  };
}

async function checkWeights({ context: { session, fields }, settings, view }: Job): Promise<void> {
  const field = fieldNamed(fields, settings.weight);
  if (!field) return;
  checkWeightType(field.name, field.type);
  const weight = `coalesce(double(${columnSql(field.name)}), double('NaN'))`;
  const [[least, most]] = await session.query<[number, number]>(`SELECT min(${weight}), max(${weight}) FROM ${view}`);
  // To Spark, NaN is the greatest number.
  if (least < 0 || !(most < Infinity)) throw badWeight(field.name, least < 0 ? least : most);
}

async function cutRows(
  { context: { session, fields, seed }, settings, field, view }: Job,
  target: Target,
  holdout: number,
): Promise<Parts> {
  session.step('Splitting the rows');
  const parts = await cutParts(session, view, {
    rows: target.rows,
    holdout,
    folds: settings.folds ?? DEFAULT_FOLDS,
    seed,
    time: fieldNamed(fields, settings.time),
    group: fieldNamed(fields, settings.group),
    strata: target.classes.some(({ count }) => count < LARGE_CLASS) ? field : undefined,
  });
  requireFolds(parts, settings.folds ?? 0, 'folds');
  return parts;
}

function clusterAlerts({ context: { fields } }: Job, { task }: Target, { heldRows }: Parts): Notice[] {
  const unsought =
    task === 'regression' ? 'freak values, placeholders or duplicate rows' : 'placeholders or duplicate rows';
  const alerts: Notice[] = [{ code: 'not-applied', message: `On Spark, training does not look for ${unsought}.` }];
  if (heldRows <= sampleSize(fields)) return alerts;
  const message = `The scores are those of a sample of about ${counted(sampleSize(fields), 'row')} of the holdout's ${counted(heldRows, 'row')}.`;
  return [...alerts, { code: 'sampled-holdout', message }];
}

async function split(job: Job, target: Target, share: number): Promise<SplitTable> {
  const { context, settings, field, notices } = job;
  const { session, fields, seed } = context;
  await checkWeights(job);
  const parts = await cutRows(job, target, share);
  const rows = { used: target.rows, training: target.rows - parts.heldRows, holdout: parts.heldRows };
  const rowsWhere = (condition: string): string => `(SELECT * FROM ${parts.view} WHERE ${condition})`;
  const trainingView = rowsWhere(parts.holdout?.train ?? 'true');

  async function sample(view: string, count: number): Promise<LabelledRows> {
    const frame = await sampleFrame(session, { view, fields }, count, seed);
    const weight = settings.weight === undefined ? undefined : keysOf(frame.column(settings.weight));
    return { frame, label: labelsOf(frame.column(settings.target), target), weight };
  }

  session.step('Looking at the columns');
  const levels = ({ type }: Field): number =>
    type === 'string' ? Math.max(TOP_VALUES, levelLimit(settings)) : TOP_VALUES;
  const [summary, training, holdout] = await Promise.all([
    summarize(session, { view: trainingView, fields }, rows.training, levels),
    sample(trainingView, rows.training),
    sample(rowsWhere(parts.holdout?.validation ?? 'false'), rows.holdout),
  ]);
  const profile = assembleProfile(summary);

  const names = fields.map(({ name }) => name);
  const label =
    target.task === 'regression' || settings.pipeline
      ? undefined
      : classLabel(field, target, freeColumn('label', names));
  const labelled = label
    ? await session.view({ withColumns: { input: rowsOf(parts.view), aliases: [label.alias] } })
    : parts.view;
  const view = await withVectorSizes(session, { view: labelled, fields });
  const pipelines = clusterPipelines(context, { ...parts, view, settings, target, label, notices });

  function chooseColumns({ frame, label: labels }: LabelledRows): ChosenColumns {
    const featuresCol = freeColumn('features', names);
    const classes = target.classes.map(({ name }) => name);
    const chosen = sparkFeatures({
      sample: frame,
      label: labels,
      classes,
      profile,
      summaries: summary.columns,
      settings,
      featuresCol,
    });
    const wiring = { names, labelCol: label?.name ?? settings.target, featuresCol, features: chosen.stages };
    const { candidates, alerts } = automaticCandidates(settings, target, rows.training, wiring);
    return {
      columns: chosen.columns,
      dropped: chosen.dropped,
      alerts: [...chosen.alerts, ...alerts],
      search: (deadline) => comparePipelines({ table, candidates, target, settings, finalists: FINALISTS }, deadline),
    };
  }

  const samples = {
    training: () => Promise.resolve(training),
    holdout: () => Promise.resolve(holdout),
    all: () => sample(parts.view, rows.used),
  };
  const table: SplitTable = {
    rows,
    profile,
    targetFreaks: [],
    alerts: clusterAlerts(job, target, parts),
    sample: (part) => samples[part](),
    holdoutClusters: () => clustersOf(splitKeys(holdout.frame, { timeCol: settings.time, groupCol: settings.group })),
    chooseColumns,
    pipelines,
  };
  return table;
}

/** Without the rows of weight zero. A weight that is no number from 0 up stays, to be refused. */
function weightedView(view: string, weight: Field | undefined): string {
  if (!weight || !isNumericType(weight.type)) return view;
  return `(SELECT * FROM ${view} WHERE NOT (double(${columnSql(weight.name)}) <=> 0D))`;
}

/** `notices` is where the session's warnings about fits gather. */
export function clusterBackend(
  context: FitContext,
  view: string,
  settings: Settings,
  notices: readonly Notice[],
): Backend {
  const { fields } = context;
  const [field] = fields.filter(({ name }) => name === settings.target);
  const value = field.type === 'double' ? finiteSql(columnSql(field.name)) : columnSql(field.name);
  const weighted = weightedView(view, fieldNamed(fields, settings.weight));
  const job = { context, settings, field, notices, view: `(SELECT * FROM ${weighted} WHERE ${value} IS NOT NULL)` };
  return {
    fields,
    maxClasses: MAX_CLASSES,
    summarizeTarget: () => summarizeTarget(job, view, weighted),
    split: (target, share) => split(job, target, share),
  };
}
