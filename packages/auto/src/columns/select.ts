import { column, type NoticeCode } from '@autopipe/core';
import { counted, missingColumn, parseParams, percent, quote } from '@autopipe/core/internal';
import type { ColumnProfile, Profile } from '@autopipe/profile';
import { taskOf } from '@autopipe/profile/internal';
import * as z from 'zod';
import type { DroppedColumn } from '../report/types.js';
import type { AutoPipelineOptions } from './auto-pipeline.js';

export interface SelectOptions {
  /** The column to be predicted, which is never a feature. Default: the profile's. */
  readonly target?: string;
  /** The least share of rows in which a text column must have a value. Default 0.5. */
  readonly minTextCompleteness?: number;
  /** The same for numbers, booleans and dates. Default 0.7. */
  readonly minNumericCompleteness?: number;
  /** The most distinct values that a text column may have. Default 100. */
  readonly maxDistinctValues?: number;
  /** Columns to leave out. */
  readonly drop?: readonly string[];
  /** Columns to use whatever the thresholds say. */
  readonly keep?: readonly string[];
}

/** What `autoPipeline` takes, with a reason for each column that is left out. */
export interface ColumnSelection extends AutoPipelineOptions {
  readonly textCols: readonly string[];
  readonly numericCols: readonly string[];
  readonly dateCols: readonly string[];
  readonly maxCategories: number;
  readonly handleInvalid: 'error' | 'keep';
  readonly dropped: readonly DroppedColumn[];
}

const share = z.number().min(0).max(1);
const schema = z.strictObject({
  target: column('The column to be predicted.').optional(),
  minTextCompleteness: share.default(0.5),
  minNumericCompleteness: share.default(0.7),
  maxDistinctValues: z.union([z.number().min(1), z.literal(Infinity)]).default(100),
  drop: z.array(z.string()).default([]),
  keep: z.array(z.string()).default([]),
});

type Reason = readonly [code: NoticeCode, text: string];

function reasonToDrop(one: ColumnProfile, { alerts }: Profile, options: z.output<typeof schema>): Reason | undefined {
  const { name, colType, origType, compRatio, nbDistinctValues: distinct } = one;
  if (options.drop.includes(name)) return ['requested', 'was left out on request.'];
  if (colType === 'other')
    return ['unsupported-type', `is of the type ${origType}, which cannot be a feature as it is.`];
  if (name === '') return ['unnamed', 'has no name, which a model needs to find it by.'];
  if (distinct === 0) return ['empty', 'has no values.'];
  if (options.keep.includes(name)) return undefined;
  if (distinct === 1 && compRatio === 1) return ['constant', 'has the same value in every row.'];
  for (const code of ['identifier', 'duplicate-column'] as const) {
    const alert = alerts.find((found) => found.code === code && found.column === name);
    if (alert) return [code, alert.message.slice(quote(name).length + 1)];
  }
  const least = colType === 'text' ? options.minTextCompleteness : options.minNumericCompleteness;
  if (compRatio < least)
    return ['incomplete', `has a value in only ${percent(compRatio)} of the rows, and ${percent(least)} are needed.`];
  if (colType !== 'text' || distinct <= options.maxDistinctValues) return undefined;
  return [
    'high-cardinality',
    `has ${counted(distinct, 'distinct value')}, and at most ${options.maxDistinctValues} are allowed.`,
  ];
}

/** Chooses feature columns from a profile, and suggests `maxCategories` and `handleInvalid` for them. */
export function selectColumns(profile: Profile, options: SelectOptions = {}): ColumnSelection {
  const settings = parseParams(schema, options, 'selectColumns');
  const target = settings.target ?? profile.target?.name;
  const names = profile.columns.map(({ name }) => name);
  for (const name of [...(target === undefined ? [] : [target]), ...settings.drop, ...settings.keep]) {
    if (!names.includes(name)) throw missingColumn(name, names);
  }
  const kept: ColumnProfile[] = [];
  const dropped: DroppedColumn[] = [];
  for (const one of profile.columns.filter(({ name }) => name !== target)) {
    const reason = reasonToDrop(one, profile, settings);
    if (reason) dropped.push({ column: one.name, code: reason[0], message: `${quote(one.name)} ${reason[1]}` });
    else kept.push(one);
  }
  const ofKind = (...kinds: ColumnProfile['colType'][]): ColumnProfile[] =>
    kept.filter(({ colType }) => kinds.includes(colType));
  const namesOf = (columns: readonly ColumnProfile[]): string[] => columns.map(({ name }) => name);
  const targetProfile = profile.columns.find(({ name }) => name === target);
  const task = targetProfile && taskOf(targetProfile, profile.rows);
  return {
    textCols: namesOf(ofKind('text')),
    numericCols: namesOf(ofKind('numeric', 'boolean')),
    dateCols: namesOf(ofKind('temporal')),
    ...(target !== undefined && { target }),
    ...(task && { task }),
    // Just enough for every text column to count as categorical, with its level for gaps.
    maxCategories: Math.max(
      2,
      ...ofKind('text').map(({ nbDistinctValues, nullCount }) => nbDistinctValues + Math.sign(nullCount)),
    ),
    // New rows can bring a new category; without categories or gaps, a gap is more likely a mistake.
    handleInvalid: kept.some((one) => one.colType === 'text' || one.nullCount > 0 || one.nbDistinctValues <= 2)
      ? 'keep'
      : 'error',
    dropped,
  };
}
