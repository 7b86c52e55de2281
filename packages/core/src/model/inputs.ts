import type { Column } from '../frame/column.js';
import { Frame } from '../frame/frame.js';
import { blankColumn } from '../frame/from-values.js';
import type { InputField } from './data.js';

/** A column with the attributes that its field had in training, and no others. */
export const asTrained = (column: Column, { attributes }: InputField): Column =>
  column.attributes === attributes ? column : { ...column, attributes };

/** A frame of zeros with these fields. With no rows, it shows what the stages write without any data. */
export const blankFrame = (fields: readonly InputField[], rows: number): Frame =>
  new Frame(
    fields.map((field) => [field.name, asTrained(blankColumn(field.type, rows, field.size), field)]),
    rows,
  );
