// Why a column is left out, and how to undo that.
import type { NoticeCode } from '@autopipe/core';
import { listOption, option, phrase, quote, worded, type Phrase } from '@autopipe/core/internal';
import type { ColumnProfile, Profile } from '@autopipe/profile';
import { namesAnIdentifier } from '@autopipe/profile/internal';
import type { DroppedColumn } from '../report/types.js';
import { isMonotone, type Monotone } from './feature.js';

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

/** To constrain a column, or to split by it in time, is to ask for it too. */
export const isKept = (settings: ColumnSettings, one: ColumnProfile): boolean =>
  settings.keep.includes(one.name) ||
  isMonotone(settings, one.name) ||
  (one.name === settings.time && !namesAnIdentifier(one));

/** `why` continues the column's name. */
const dropped = (column: string, code: NoticeCode, why: string | Phrase): DroppedColumn => ({
  column,
  code,
  ...worded(phrase`${quote(column)} ${why}`),
});

/** A column that the user may still ask for. */
export const leftOut = (column: string, code: NoticeCode, why: string): DroppedColumn =>
  dropped(column, code, phrase`${why} To use it all the same, pass ${listOption('keep', column)}.`);

const unusable = (column: string, code: NoticeCode, why: string): DroppedColumn =>
  dropped(column, code, phrase`${why}, so not even ${option('keep')} can make it a feature.`);

/** A reason that holds whatever the column says about the target. */
export function ruledOut(one: ColumnProfile, { alerts }: Profile, settings: ColumnSettings): DroppedColumn | undefined {
  const { name, origType, nbDistinctValues: distinct } = one;
  if (name === settings.weight) return unusable(name, 'weight', 'weighs the rows');
  if (settings.drop.includes(name))
    return dropped(
      name,
      'requested',
      phrase`was left out on request. To use it, pass ${option('keep')} in place of ${option('drop')}.`,
    );
  if (origType === 'opaque') return unusable(name, 'unsupported-type', 'holds nested values or bytes');
  if (name === '') return unusable(name, 'unnamed', 'has no name for a model to find it by');
  if (one.compRatio === 0) return unusable(name, 'empty', 'has no values');
  if (isKept(settings, one)) return undefined;
  if (distinct === 1 && one.compRatio === 1 && origType !== 'vector')
    return leftOut(name, 'constant', 'has the same value in every row.');
  if (one.identifier && namesAnIdentifier(one))
    return leftOut(name, 'identifier', 'looks like an identifier: its name says so, and few values repeat.');
  const copy = alerts.find(({ code, column }) => code === 'duplicate-column' && column === name);
  if (copy) return leftOut(name, 'duplicate-column', 'is a copy of an earlier column.');
  if (name === settings.group)
    return leftOut(name, 'group', 'names the groups, and the model is tested on groups that it has not seen.');
  return undefined;
}

/** For a column that no kind would take. */
export function predictsNothing({ name, identifier }: ColumnProfile): DroppedColumn {
  const looks = identifier ? 'looks like an identifier' : 'has values that hardly repeat, or that name people';
  return leftOut(name, 'identifier', `${looks}, and nothing in it predicts the target on the training rows.`);
}
