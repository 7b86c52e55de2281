// Signs that rows are not independent, so that a random split flatters the model.
import type { Frame, Notice } from '@autopipe/core';
import { breathe, counted, quote } from '@autopipe/core/internal';
import type { ColumnProfile, Profile } from '@autopipe/profile';
import type { Split } from '@autopipe/tuning/internal';
import { nameWords } from '../columns/name-words.js';
import { flag, percent } from '../report/wording.js';
import { sampleRows } from '../search/arena.js';
import { keysOf } from './dependence.js';
import type { Survey } from './leaks.js';

const TIME_WORD = /^(?:date|time|timestamp|datetime|epoch|year|period|week|day)$/;
const ENTITY_WORD =
  /^(?:id|uuid|guid|patient|subject|customer|client|user|account|session|household|device|participant|member|student)$/;
const MIN_GROUPS = 10;

const dependenceOn = ({ columns }: Survey, name: string): number =>
  columns.find((column) => column.name === name)?.dependence ?? 0;

function isSortedBy(frame: Frame, name: string): boolean {
  const keys =
    keysOf(
      frame
        .select(name)
        .take(sampleRows(frame.numRows, 2000, 0))
        .column(name),
    ) ?? [];
  let rises = 0;
  let falls = 0;
  for (let row = 1; row < keys.length; row++) {
    if (keys[row] > keys[row - 1]) rises++;
    else if (keys[row] < keys[row - 1]) falls++;
  }
  return rises + falls >= 5 && Math.min(rises, falls) <= 0.02 * (rises + falls);
}

/** Suggests `--time` for a date that the rows are sorted by, or that the target moves with. */
export function orderAlert(frame: Frame, { columns }: Profile, data: Survey): Notice[] {
  for (const { name, colType } of columns) {
    const isDate = colType === 'temporal';
    if (
      name === data.target ||
      !(isDate || (colType === 'numeric' && nameWords(name).some((word) => TIME_WORD.test(word))))
    )
      continue;
    const sign = isSortedBy(frame, name)
      ? `The rows are in order of ${quote(name)}`
      : isDate && dependenceOn(data, name) > 0.3
        ? `The target moves with ${quote(name)}`
        : undefined;
    if (!sign) continue;
    const message = `${sign}, but they were split at random. If the model is to predict later rows, its score is likely too good: use ${flag('time', name)}.`;
    return [{ code: 'looks-ordered', column: name, message }];
  }
  return [];
}

function looksGrouped(column: ColumnProfile, rows: number, data: Survey): boolean {
  const { name, colType, wholeNumbers, nbDistinctValues: groups, nullCount } = column;
  const size = (rows - nullCount) / groups;
  if (name === data.target || groups < MIN_GROUPS || size < 1.3 || !(colType === 'text' || wholeNumbers)) return false;
  if (ENTITY_WORD.test(nameWords(name).at(-1) ?? '')) return true;
  return colType === 'text' && groups >= 2 * MIN_GROUPS && size <= 60 && dependenceOn(data, name) >= 0.5;
}

/** Suggests `--group` for a column that names something with several rows. */
export function groupAlert({ columns, rows }: Profile, data: Survey): Notice[] {
  const ranked = columns
    .filter((column) => looksGrouped(column, rows, data))
    .sort((a, b) => dependenceOn(data, b.name) - dependenceOn(data, a.name));
  return ranked.slice(0, 1).map(({ name, nbDistinctValues }) => {
    const seen = `${quote(name)} puts the rows in ${counted(nbDistinctValues, 'group')}, which the split cuts through`;
    return {
      code: 'looks-grouped',
      column: name,
      message: `${seen}. If the model is to predict for new ones, its score is likely too good: use ${flag('group', name)}.`,
    };
  });
}

/** A 53-bit hash of each row. */
async function rowHashes(frame: Frame): Promise<Float64Array> {
  const high = new Int32Array(frame.numRows);
  const low = new Int32Array(frame.numRows);
  const cell = new Float64Array(1);
  const halves = new Int32Array(cell.buffer);
  const stir = (hash: number, word: number, by: number): number => {
    const product = Math.imul(hash ^ word, by);
    return product ^ (product >>> 15);
  };
  function stirIn(keys: ArrayLike<number>): void {
    for (let row = 0; row < keys.length; row++) {
      cell[0] = Number.isNaN(keys[row]) ? Number.MIN_VALUE : keys[row];
      high[row] = stir(stir(high[row] + 1, halves[0], 0x85ebca6b), halves[1], 0xc2b2ae35);
      low[row] = stir(stir(low[row] + 1, halves[1], 0x9e3779b1), halves[0], 0x27d4eb2f);
    }
  }
  for (const [, column] of frame.data) {
    for (const keys of column.type === 'vector' && column.layout === 'dense' ? column.slots : [keysOf(column) ?? []]) {
      stirIn(keys);
      await breathe();
    }
  }
  return new Float64Array(high).map((value, row) => (value >>> 11) * 2 ** 32 + (low[row] >>> 0));
}

/** Counts the held-out rows that have a copy among the training rows. `frame` holds the model's inputs and its target. */
export async function duplicateAlert(frame: Frame, { train, validation }: Split): Promise<Notice[]> {
  if (frame.data.some(([, column]) => column.type === 'vector' && column.layout === 'sparse')) return [];
  const hashes = await rowHashes(frame);
  // A hash's low bits rule out nearly every training row, far sooner than a set could.
  const mask = 2 ** Math.min(26, Math.ceil(Math.log2(32 * validation.length + 1))) - 1;
  const isHeldOut = new Uint8Array(mask + 1);
  for (let at = 0; at < validation.length; at++) isHeldOut[hashes[validation[at]] & mask] = 1;
  const suspects = new Set<number>();
  for (let at = 0; at < train.length; at++) if (isHeldOut[hashes[train[at]] & mask]) suspects.add(hashes[train[at]]);
  const count = validation.filter((row) => suspects.has(hashes[row])).length;
  if (count === 0) return [];
  const found = `${counted(count, 'held-out row')} (${percent(count / validation.length)}) ${count === 1 ? 'has' : 'have'} a duplicate among the training rows`;
  const effect =
    count > 0.01 * validation.length
      ? 'Unless new rows will repeat as often, the score is too good: remove the duplicates.'
      : 'So few hardly move the score.';
  return [{ code: 'duplicates-straddle', count, message: `${found}. ${effect}` }];
}
