import { quote } from '../errors.js';
import type { Column, DoubleColumn, VectorColumn } from '../frame/column.js';
import { doubleColumn } from '../frame/doubles.js';
import { Frame, type FrameData } from '../frame/frame.js';
import { columnFrom } from '../frame/from-values.js';
import { takeColumn } from '../frame/take.js';
import { toDense } from '../frame/vectors.js';
import { freeName } from '../names.js';
import type { Notice } from '../notices.js';
import type { Flow } from '../pipeline/run.js';
import type { ModelOutput } from './data.js';

/** The classes as a column of the target's type, in index order. */
export const classColumn = ({ classes = [], classType = 'string' }: ModelOutput): Column =>
  columnFrom(classes, classType);

/** With -1 for a row that has no prediction. */
function classIndices(predicted: Float64Array): Int32Array {
  const indices = new Int32Array(predicted.length);
  for (let row = 0; row < indices.length; row++) indices[row] = predicted[row] >= 0 ? predicted[row] : -1;
  return indices;
}

/** `prediction`, then `probability_CLASS` for each class. */
export function predictionData(frame: Frame, output: ModelOutput): FrameData {
  const predicted = frame.column(output.predictionCol) as DoubleColumn;
  if (!output.classes) return [['prediction', doubleColumn(predicted.values, predicted.validity)]];
  const prediction = ['prediction', takeColumn(classColumn(output), classIndices(predicted.values))] as const;
  if (output.probabilityCol === undefined) return [prediction];
  const { slots } = toDense(frame.column(output.probabilityCol) as VectorColumn);
  return [prediction, ...output.classes.map((name, at) => [`probability_${name}`, doubleColumn(slots[at])] as const)];
}

/** Puts a flow's columns back in line with the rows that went in. A dropped row gets nulls. */
export function realign(columns: FrameData, { origins }: Flow, numRows: number): FrameData {
  if (!origins) return columns;
  const places = new Int32Array(numRows).fill(-1);
  origins.forEach((origin, row) => (places[origin] = row));
  return columns.map(([name, column]) => [name, takeColumn(column, places)]);
}

/** Appends columns to a frame. One of the frame's own that is in the way is renamed, not lost. */
export function appendColumns(frame: Frame, added: FrameData): { frame: Frame; notices: Notice[] } {
  const names = new Set(added.map(([name]) => name));
  const notices: Notice[] = [];
  const kept = frame.data.map(([column, values]) => {
    if (!names.has(column)) return [column, values] as const;
    const name = freeName(`${column}_input`, (candidate) => frame.has(candidate) || names.has(candidate));
    notices.push({ code: 'renamed', column, message: `The data's own ${quote(column)} is kept as ${quote(name)}.` });
    return [name, values] as const;
  });
  return { frame: new Frame([...kept, ...added], frame.numRows), notices };
}
