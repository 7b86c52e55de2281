// A learner that stops early takes its training and validation rows as one frame.
import { doubleColumn, Frame, type Column } from '@autopipe/core';
import { memoize } from '@autopipe/core/internal';
import { joinArrays } from './labels.js';

/** Bins are remembered with a slot's array, so the same two parts must give the same array again. */
const joined = memoize((first: Float64Array) => memoize((second: Float64Array) => joinArrays([first, second])));

function stackedColumn(name: string, first: Frame, second: Frame): Column {
  const upper = first.column(name);
  const lower = second.column(name);
  if ('slots' in upper && 'slots' in lower && !upper.validity && !lower.validity) {
    const slots = upper.slots.map((slot, at) => joined(slot)(lower.slots[at]));
    return { ...upper, length: upper.length + lower.length, slots };
  }
  return Frame.concat([first.select(name), second.select(name)]).column(name);
}

/** The rows of both, with a further column that is 1 for those of `validation`. */
export function stacked(training: Frame, validation: Frame, indicatorCol: string): Frame {
  const indicator = new Float64Array(training.numRows + validation.numRows).fill(1, training.numRows);
  const columns = training.names.map((name) => [name, stackedColumn(name, training, validation)] as const);
  return new Frame([...columns, [indicatorCol, doubleColumn(indicator)]]);
}
