// Decides, from the training rows, what each column is taken for and which are left out.
import { AutopipeError, type Frame, type Notice } from '@autopipe/core';
import { option, percent, phrase, quote } from '@autopipe/core/internal';
import type { ColumnProfile, Profile } from '@autopipe/profile';
import type { ColumnTreatment, DroppedColumn } from '../report/types.js';
import type { Feature, Monotone } from './feature.js';
import type { Evidence } from './kind.js';
import { columnKinds, kindOf } from './kinds/index.js';
import { selectColumns } from './select.js';

/** The options of `train` that bear on the columns. */
export interface ColumnSettings {
  readonly target: string;
  readonly drop: readonly string[];
  readonly keep: readonly string[];
  readonly group?: string;
  readonly time?: string;
  readonly weight?: string;
  readonly monotone?: Monotone;
  readonly keepOutliers?: boolean;
}

export interface TrainingRows {
  /** The training rows, or a sample of them in their order. */
  readonly frame: Frame;
  /** For each row of `frame`: its target, or the index of its class. */
  readonly label: Float64Array;
  /** Empty for regression. */
  readonly classes: readonly string[];
  /** Of all the training rows. */
  readonly profile: Profile;
  readonly settings: ColumnSettings;
}

export interface ChosenColumns {
  readonly features: readonly Feature[];
  readonly dropped: readonly DroppedColumn[];
  /** Every column of the table, in order. */
  readonly columns: readonly ColumnTreatment[];
  readonly alerts: readonly Notice[];
  /** Rows as the model reads them: with placeholders as gaps, and with that rule noted for the model to save. */
  readonly read: (frame: Frame) => Frame;
}

const REASONS_SHOWN = 3;

function detect(evidence: Evidence): Feature | undefined {
  for (const kind of columnKinds) {
    const found = kind.detect(evidence);
    if (found) return { ...found, name: evidence.profile.name, kind: kind.name };
  }
  return undefined;
}

export function treatmentOf(feature: Feature, one: ColumnProfile): ColumnTreatment {
  let message = kindOf(feature).describe(feature, one);
  if (one.nullCount > 0) {
    const share = percent(Math.max(0.001, 1 - one.compRatio));
    message += ` It is missing in ${share} of the rows, and the model can learn from a gap.`;
  }
  return { column: one.name, type: one.origType, role: feature.role, message };
}

export function chooseFeatures(
  frame: Frame,
  profile: Profile,
  { target, drop, keep, group }: ColumnSettings,
): { features: Feature[]; dropped: DroppedColumn[] } {
  const limits = { minTextCompleteness: 0, minNumericCompleteness: 0, maxDistinctValues: Infinity };
  const selection = selectColumns(profile, { target, drop, keep, ...limits });
  const reasons = new Map(selection.dropped.map((reason) => [reason.column, reason]));
  const features: Feature[] = [];
  const dropped: DroppedColumn[] = [];
  for (const one of profile.columns.filter(({ name }) => name !== target)) {
    const { name } = one;
    const leaveOut = (code: string, text: string): void =>
      void dropped.push({ column: name, code, message: `${quote(name)} ${text}` });
    const reason = reasons.get(name);
    const feature = detect({ column: frame.column(name), profile: one, isKept: keep.includes(name) });
    if (reason && !(reason.code === 'unsupported-type' && one.origType === 'vector')) dropped.push(reason);
    else if (name === group && !keep.includes(name))
      leaveOut('group', 'names the groups, and the model is tested on groups that it has not seen.');
    else if (feature) features.push(feature);
    else
      leaveOut(
        'identifier',
        'has a different text in nearly every row, with no words in common, so a model can learn nothing from it.',
      );
  }
  return { features, dropped };
}

/** Neither gaps nor many levels rule a column out, since both can carry signal. */
export function chooseColumns({ frame, profile, settings }: TrainingRows): ChosenColumns {
  const { features, dropped } = chooseFeatures(frame, profile, settings);
  if (features.length === 0) {
    const reasons = dropped.slice(0, REASONS_SHOWN).map(({ message }) => ` ${message}`);
    const problem = `There is no column to predict ${quote(settings.target)} from.${reasons.join('')}`;
    const advised = phrase`${problem} To use a column all the same, name it with ${option('keep')}.`;
    throw new AutopipeError('no-features', dropped.length > 0 ? advised : problem);
  }
  const columns = profile.columns.map((one): ColumnTreatment => {
    const feature = features.find(({ name }) => name === one.name);
    if (feature) return treatmentOf(feature, one);
    const reason = dropped.find(({ column }) => column === one.name);
    const role = reason ? 'dropped' : 'target';
    return { column: one.name, type: one.origType, role, message: reason?.message ?? 'The column to predict.' };
  });
  return { features, dropped, columns, alerts: [], read: (rows) => rows };
}
