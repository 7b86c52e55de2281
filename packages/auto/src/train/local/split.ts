// Splits the rows in memory: leaves out those without a target, holds some out, and sets freak targets aside.
import type { Frame, Notice } from '@autopipe/core';
import { allRows, takeDoubles, yieldToEventLoop } from '@autopipe/core/internal';
import { holdoutSplit, splitKeys, type Split, type SplitKeys } from '@autopipe/tuning/internal';
import { keysOf } from '../../checks/dependence.js';
import { typeColumns } from '../../columns/type-columns.js';
import type { SplitTable, Target } from '../backend.js';
import type { Settings } from '../options.js';
import { narrowSplit, takeKeys } from '../partition.js';
import { badWeight, checkWeightType, type WeightedRows } from '../weights.js';
import { findCopies, findSummaryCells } from './copies.js';
import { findTargetFreaks } from './freaks.js';
import { columnsReadBy } from './prepare.js';
import { labelsOf, type TargetColumn } from './target-column.js';

/** The rows that are learned from or tested on. All arrays go by the rows of `frame`. */
export interface SplitRows extends Pick<SplitTable, 'copies' | 'targetFreaks' | 'setAside'> {
  readonly frame: Frame;
  readonly label: Float64Array;
  /** Scaled to a mean of 1, so that penalties mean what they do without weights. */
  readonly weight?: Float64Array;
  /** Each row's place in the user's table. */
  readonly sourceRows: Int32Array;
  readonly keys: SplitKeys;
  readonly split?: Split;
  /** What giving the columns their types has to say. */
  readonly typeAlerts: readonly Notice[];
}

function readWeights(frame: Frame, name: string, sourceRows: Int32Array): Float64Array {
  const column = frame.column(name);
  checkWeightType(name, column.type);
  const values = keysOf(column) ?? new Float64Array();
  const bad = values.findIndex((value) => !(value >= 0 && value < Infinity));
  if (bad >= 0) throw badWeight(name, values[bad], sourceRows[bad] + 1);
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  return values.map((value) => value / mean);
}

/** Without groups or times of the user's, the rows that must stay together are copies, or one cell of a summary. */
async function keysFor(
  frame: Frame,
  label: Float64Array,
  target: Target,
  settings: Settings,
  isSplit: boolean,
): Promise<Pick<SplitRows, 'keys' | 'copies'>> {
  const { time, group, weight, drop } = settings;
  const strata = target.task === 'regression' ? undefined : new Int32Array(label);
  const keys = { ...splitKeys(frame, { timeCol: time, groupCol: group }), strata };
  if (!isSplit || keys.groups || keys.times) return { keys };
  const compared = frame.select(...frame.names.filter((name) => name !== weight && !drop.includes(name)));
  const copies = await findCopies(compared);
  if (copies) return { keys: { ...keys, groups: copies.groups }, copies: copies.count };
  if (weight === undefined || !strata) return { keys };
  return { keys: { ...keys, groups: await findSummaryCells(compared.drop(settings.target), target.classes.length) } };
}

function withoutFreakTargets(rows: SplitRows, { target, keepOutliers }: Settings): SplitRows {
  const { frame, label, weight, sourceRows, keys, split } = rows;
  const { found, kept } = findTargetFreaks(target, label, { training: split?.train, sourceRows, keepOutliers });
  if (!kept) return { ...rows, targetFreaks: found };
  const isKept = new Uint8Array(frame.numRows);
  for (const row of kept) isKept[row] = 1;
  const heldOut = frame.take(split?.validation.filter((row) => !isKept[row]) ?? []);
  return {
    ...rows,
    frame: frame.take(kept),
    label: takeDoubles(label, kept),
    weight: weight && takeDoubles(weight, kept),
    sourceRows: kept.map((row) => sourceRows[row]),
    keys: takeKeys(keys, kept),
    split: split && narrowSplit(split, kept),
    targetFreaks: found,
    setAside: { count: frame.numRows - kept.length, heldOut },
  };
}

export async function splitRows(
  given: WeightedRows,
  { rows, column }: TargetColumn,
  target: Target,
  share: number,
  settings: Settings,
): Promise<SplitRows> {
  const untouched = [
    ...settings.drop,
    ...columnsReadBy(settings.prepare),
    ...(settings.weight === undefined ? [] : [settings.weight]),
  ];
  const typed = typeColumns(given.frame, { ...settings, drop: untouched }, given.sourceRows);
  const frame = (rows ? typed.frame.take(rows) : typed.frame).withColumn(settings.target, column);
  const places = given.sourceRows ?? allRows(given.frame.numRows);
  const sourceRows = rows?.map((row) => places[row]) ?? places;
  const label = labelsOf(column, target);
  const weight = settings.weight === undefined ? undefined : readWeights(frame, settings.weight, sourceRows);
  await yieldToEventLoop();

  const { keys, copies } = await keysFor(frame, label, target, settings, share > 0 || settings.folds !== 0);
  await yieldToEventLoop();
  const drawn = share > 0 ? holdoutSplit(keys, share, settings) : undefined;
  const split = drawn?.validation.length ? drawn : undefined;
  await yieldToEventLoop();

  const all = { frame, label, weight, sourceRows, keys, split, copies, targetFreaks: [], typeAlerts: typed.alerts };
  return target.task === 'regression' ? withoutFreakTargets(all, settings) : all;
}
