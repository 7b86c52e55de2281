// Decides, from the training rows, what each column is taken for and which are left out.
import { AutopipeError, type Frame, type Notice } from '@autopipe/core';
import {
  atOnce,
  groupRows,
  listOption,
  mapSteps,
  option,
  percent,
  phrase,
  phraseOf,
  quote,
  takeDoubles,
  worded,
  type Steps,
} from '@autopipe/core/internal';
import type { ColumnProfile, Profile } from '@autopipe/profile';
import type { ColumnTreatment, DroppedColumn } from '../report/types.js';
import { isMonotone, type Feature, type Names } from './feature.js';
import type { Evidence, Parts } from './kind.js';
import { columnKinds, kindOf } from './kinds/index.js';
import { findCalendar } from './kinds/year-and-month.js';
import { isKept, predictsNothing, ruledOut, type ColumnSettings } from './left-out.js';
import { withAllOutliers, withoutPlaceholders } from './outliers.js';
import { sampleRows } from './sample.js';
import { MOST_CLASSES, targetTests } from './target-tests.js';

export type { ColumnSettings };

export interface TrainingRows {
  /** The training rows, or a sample of them in their order. */
  readonly frame: Frame;
  /** For each row of `frame`: its target, or the index of its class. */
  readonly label: Float64Array;
  /** Empty for regression. */
  readonly classes: readonly string[];
  /** For each row of `frame`: a number that it shares with its group, or with its copies. Default: by `settings.group`. */
  readonly groups?: Int32Array;
  /** Of all the training rows. */
  readonly profile: Profile;
  readonly settings: ColumnSettings;
}

export interface ColumnChoice {
  readonly features: readonly Feature[];
  readonly dropped: readonly DroppedColumn[];
  /** Every column of the table, in order. */
  readonly columns: readonly ColumnTreatment[];
  readonly alerts: readonly Notice[];
  /** Rows as the model reads them: with placeholders as gaps, and with that rule noted for the model to save. */
  readonly read: (frame: Frame) => Frame;
  /** What a feature gives, for a back end that encodes the parts in its own way. */
  readonly partsOf: (feature: Feature, names: Pick<Names, 'prefix'>) => Parts;
}

const REASONS_SHOWN = 3;
/** Less would be shown as 0%. */
const LEAST_SHARE = 0.001;
/** More rows show fainter effects, and the time goes with the cells that are looked at for each class. */
const MOST_ROWS = 30_000;
const FEWEST_ROWS = 3000;
const MOST_CELLS = 300_000;

/** Returns a function that gives what a column is taken for, or `undefined` if no kind finds a use for it. */
function detector(
  rows: TrainingRows,
  candidates: readonly string[],
  calendar: Evidence['calendar'],
): (one: ColumnProfile) => Feature | undefined {
  const { frame, classes, settings } = rows;
  const fits = classes.length > 2 ? Math.min(classes.length, MOST_CLASSES) : 1;
  const size = Math.min(MOST_ROWS, Math.max(FEWEST_ROWS, Math.floor(MOST_CELLS / frame.names.length / fits)));
  const taken = sampleRows(frame.numRows, size, 0);
  const sample = frame.take(taken);
  const { groups } = rows;
  const byColumn =
    settings.group === undefined ? undefined : groupRows([sample.column(settings.group)], taken.length).ids;
  const testsFor = targetTests({
    frame: sample.select(...candidates),
    label: takeDoubles(rows.label, taken),
    classes: classes.length,
    groups: groups ? taken.map((row) => groups[row]) : byColumn,
  });
  return (profile) => {
    const { name } = profile;
    const evidence: Evidence = {
      column: sample.column(name),
      profile,
      target: testsFor(name),
      isKept: isKept(settings, profile),
      isMonotone: isMonotone(settings, name),
      isTime: name === settings.time,
      keepOutliers: settings.keepOutliers ?? false,
      calendar,
    };
    for (const kind of columnKinds) {
      const found = kind.detect(evidence);
      if (!found) continue;
      const feature = { ...found, name, kind: kind.name };
      return taken.length < frame.numRows ? withAllOutliers(feature, frame.column(name), profile) : feature;
    }
    return undefined;
  };
}

function orderedAlert(column: string, isUsed: boolean): Notice {
  const found = `${quote(column)} numbers the rows, and the target moves with it, so the rows are ordered.`;
  const timed = phrase`If the model is to predict later rows, its score is likely too good: use ${option('time', column)}.`;
  const advice = isUsed
    ? phrase`The model uses it. If it only shows how the table was sorted, use ${listOption('drop', column)}. ${timed}`
    : phrase`It is left out, since its name says that it is an identifier. ${timed}`;
  return { code: 'ordered-rows', column, ...worded(phrase`${found} ${advice}`) };
}

function strayAlert({ name: column, strays }: Feature): Notice[] {
  if (!strays) return [];
  const where = `In ${percent(Math.max(LEAST_SHARE, strays.share))} of the rows it holds other text`;
  const message = `${quote(column)} is read as numbers. ${where}, such as ${quote(strays.example)}, which is taken as missing.`;
  return [{ code: 'stray-text', column, message }];
}

function checkMonotone({ monotone = {} }: ColumnSettings, features: readonly Feature[]): void {
  for (const column of Object.keys(monotone)) {
    const role = features.find(({ name }) => name === column)?.role;
    if (role === 'number' || role === 'date') continue;
    const problem = role === undefined ? 'is left out of the model' : 'holds neither numbers nor dates';
    const message = phrase`${quote(column)} ${problem}, so it cannot be given to ${option('monotone')}.`;
    throw new AutopipeError('bad-param', message, { param: 'monotone', column });
  }
}

function noFeatures(target: string, dropped: readonly DroppedColumn[]): AutopipeError {
  const reasons = dropped.slice(0, REASONS_SHOWN).flatMap((reason) => [' ', ...phraseOf(reason)]);
  return new AutopipeError('no-features', phrase`There is no column to predict ${quote(target)} from.${reasons}`);
}

function treatmentOf(feature: Feature, one: ColumnProfile): ColumnTreatment {
  const kind = kindOf(feature);
  let message = kind.describe(feature, one);
  if (one.nullCount > 0) {
    const share = percent(Math.max(LEAST_SHARE, 1 - one.compRatio));
    message += ` It is missing in ${share} of the rows, and the model can learn from a gap.`;
  }
  return { column: one.name, type: one.origType, role: kind.reportedAs ?? feature.role, message };
}

/** Neither gaps nor many levels rule a column out, since both can carry signal. */
export function* chooseColumnsInSteps(rows: TrainingRows): Steps<ColumnChoice> {
  const { profile, settings } = rows;
  const others = profile.columns.filter(({ name }) => name !== settings.target);
  const reasons = new Map(others.map((one) => [one.name, ruledOut(one, profile, settings)]));
  const isFree = ({ name }: ColumnProfile): boolean =>
    (reasons.get(name)?.code ?? 'constant') === 'constant' && !isMonotone(settings, name);
  const calendar = findCalendar(others.filter(isFree), rows.frame);
  // A year that has not changed yet will.
  if (calendar) reasons.delete(calendar.year);
  const detect = detector(
    rows,
    others.map(({ name }) => name).filter((name) => !reasons.get(name)),
    calendar,
  );
  const features: Feature[] = [];
  const dropped: DroppedColumn[] = [];
  const alerts: Notice[] = [];
  const columns = yield* mapSteps(profile.columns, (one): ColumnTreatment => {
    const { name: column, origType: type } = one;
    if (column === settings.target) return { column, type, role: 'target', message: 'The column to predict.' };
    const ruled = reasons.get(column);
    // An identifier that stays out can still show that the rows are ordered.
    const feature = ruled && ruled.code !== 'identifier' ? undefined : detect(one);
    if (feature?.isRunningIndex && settings.time === undefined) alerts.push(orderedAlert(column, !ruled));
    if (feature && !ruled) {
      features.push(feature);
      alerts.push(...strayAlert(feature));
      return treatmentOf(feature, one);
    }
    const reason = ruled ?? predictsNothing(one);
    dropped.push(reason);
    return { column, type, role: 'dropped', ...worded(phraseOf(reason)) };
  });
  checkMonotone(settings, features);
  if (features.length === 0) throw noFeatures(settings.target, dropped);
  return {
    features,
    dropped,
    columns,
    alerts,
    read: (frame) => withoutPlaceholders(frame, features),
    partsOf: (feature, names) => kindOf(feature).prepare(feature, names),
  };
}

export const chooseColumns = (rows: TrainingRows): ColumnChoice => atOnce(chooseColumnsInSteps(rows));
