import { AutopipeError, counted, quote } from '../errors.js';
import { freeName, missingColumn } from '../names.js';
import { seededRandom } from '../random.js';
import { Term } from '../stages/expression/term.js';
import { cellAt, type Row } from './cells.js';
import type { Column, DataType, Field } from './column.js';
import { concatColumns } from './concat.js';
import { evaluateTerm } from './expressions.js';
import { columnFrom } from './from-values.js';
import { groupRows, type Groups } from './group.js';
import { printable, renderTable } from './show.js';
import { rowOrder } from './sort.js';
import { allRows, rowsWhere, takeColumn } from './take.js';
import { isValid } from './validity.js';

/** A frame as plain data, which can cross a thread: each column with its name. */
export type FrameData = readonly (readonly [name: string, column: Column])[];

/** Types for the columns whose type should not be left to their values. */
export type ColumnTypes = Readonly<Record<string, DataType>>;

export type SortKey = string | { readonly column: string; readonly descending?: boolean };

const own = <T>(record: Readonly<Record<string, T>>, key: string): T | undefined =>
  Object.hasOwn(record, key) ? record[key] : undefined;

/** An immutable table of typed columns. Every verb returns a new frame that shares the columns it did not change. */
export class Frame {
  /** How many rows it has. */
  readonly numRows: number;
  /** The columns' names, in order. */
  readonly names: readonly string[];
  readonly #columns = new Map<string, Column>();

  /** `numRows` is needed only by a frame that may have no columns. */
  constructor(columns: FrameData, numRows: number = columns.at(0)?.[1].length ?? 0) {
    for (const [name, column] of columns) {
      if (this.#columns.has(name)) {
        throw new AutopipeError('duplicate-column', `Two columns are named ${quote(name)}.`, { column: name });
      }
      if (column.length !== numRows) {
        const message = `Column ${quote(name)} has ${counted(column.length, 'row')}, but the frame has ${numRows}.`;
        throw new AutopipeError('length-mismatch', message, { column: name });
      }
      this.#columns.set(name, column);
    }
    this.numRows = numRows;
    this.names = [...this.#columns.keys()];
  }

  /** A frame from one object per row. A key that a row lacks is a gap. */
  static fromRows(rows: readonly object[], types: ColumnTypes = {}): Frame {
    const names = new Set<string>();
    for (const row of rows) for (const name of Object.keys(row)) names.add(name);
    for (const name of Object.keys(types)) names.add(name);
    const values = (name: string): unknown[] => rows.map((row) => own(row as Row, name));
    const columns = [...names].map((name) => [name, columnFrom(values(name), own(types, name), name)] as const);
    return new Frame(columns, rows.length);
  }

  /** A frame from one array per column. A `Float64Array` is a double column whatever its values. */
  static fromColumns(columns: Readonly<Record<string, ArrayLike<unknown>>>, types: ColumnTypes = {}): Frame {
    return new Frame(
      Object.entries(columns).map(([name, values]) => {
        const type = own(types, name) ?? (values instanceof Float64Array ? 'double' : undefined);
        return [name, columnFrom(Array.from(values), type, name)];
      }),
    );
  }

  /** The rows of several frames, which must have the first one's columns and types. */
  static concat(frames: readonly Frame[]): Frame {
    const names = [...new Set(frames.flatMap((frame) => frame.names))];
    const parts = (name: string): Column[] => frames.map((frame) => frame.column(name));
    const numRows = frames.reduce((sum, frame) => sum + frame.numRows, 0);
    return new Frame(
      names.map((name) => [name, concatColumns(parts(name), name)]),
      numRows,
    );
  }

  /** Each column's name and type. */
  get schema(): Field[] {
    return this.data.map(([name, { type }]) => ({ name, type }));
  }

  /** `new Frame(frame.data)` is the same frame again. */
  get data(): FrameData {
    return [...this.#columns];
  }

  /** Whether it has a column of exactly this name. */
  has(name: string): boolean {
    return this.#columns.has(name);
  }

  /** One column, as it is stored. It fails if there is none, and suggests a name. */
  column(name: string): Column {
    const column = this.#columns.get(name);
    if (!column) throw missingColumn(name, this.names);
    return column;
  }

  /** One column as JavaScript values. */
  values(name: string): unknown[] {
    const column = this.column(name);
    return Array.from({ length: this.numRows }, (_, row) => cellAt(column, row));
  }

  /** One row as an object. Rows count from 0. */
  row(index: number): Row {
    this.#checkRow(index);
    return Object.fromEntries(this.data.map(([name, column]) => [name, cellAt(column, index)]));
  }

  /** Every row as an object. */
  toRows(): Row[] {
    return Array.from({ length: this.numRows }, (_, index) => this.row(index));
  }

  /** Only these columns, in this order. */
  select(...names: string[]): Frame {
    return this.#withColumns(names.map((name) => [name, this.column(name)]));
  }

  /** All but these columns. */
  drop(...names: string[]): Frame {
    const dropped = new Set(this.select(...new Set(names)).names);
    return this.#withColumns(this.data.filter(([name]) => !dropped.has(name)));
  }

  /** The same columns, with one under a new name. */
  rename(from: string, to: string): Frame {
    this.column(from);
    return this.#withColumns(this.data.map(([name, column]) => [name === from ? to : name, column]));
  }

  /**
   * Adds or replaces a column, given as an expression, a column, its values, or a function of each row.
   *
   * @example
   * ```ts
   * import { col, Frame } from '@autopipe/sdk';
   *
   * const rides = Frame.fromRows([{ price: 12, km: 4 }]);
   * rides.withColumn('perKm', col('price').div(col('km'))).filter(col('perKm').gt(2)).show();
   * ```
   */
  withColumn(
    name: string,
    source: Term<number | boolean | string> | Column | readonly unknown[] | ((row: Row, index: number) => unknown),
  ): Frame {
    if (source instanceof Term) return this.withColumn(name, this.#evaluate(source));
    const given = typeof source === 'function' ? this.toRows().map(source) : source;
    const column = 'type' in given ? given : columnFrom(given, undefined, name);
    if (!this.has(name)) return this.#withColumns([...this.data, [name, column]]);
    return this.#withColumns(this.data.map((entry) => (entry[0] === name ? [name, column] : entry)));
  }

  /** The rows for which an expression, or a function of the row, is true. As in SQL, a null is not true. */
  filter(test: Term<boolean> | ((row: Row, index: number) => boolean)): Frame {
    if (!(test instanceof Term)) return this.take(rowsWhere(this.numRows, (index) => test(this.row(index), index)));
    const column = this.#evaluate(test);
    if (column.type !== 'boolean') {
      const message = `A filter must be true or false for each row, and this expression gives ${column.type === 'string' ? 'text' : 'a number'}. Compare it with a value.`;
      throw new AutopipeError('type-mismatch', message);
    }
    return this.take(rowsWhere(this.numRows, (row) => isValid(column.validity, row) && column.values[row] !== 0));
  }

  /** The first `rows` rows, or the rows with the given numbers (from 0) in the given order. */
  take(rows: number | ArrayLike<number>): Frame {
    const indices = typeof rows === 'number' ? allRows(Math.max(0, Math.min(rows, this.numRows))) : rows;
    for (let i = 0; i < indices.length; i++) this.#checkRow(indices[i]);
    return new Frame(
      this.data.map(([name, column]) => [name, takeColumn(column, indices)]),
      indices.length,
    );
  }

  /** A stable sort, with gaps last. */
  sort(...keys: SortKey[]): Frame {
    const orders = keys.map((key) => {
      const { column, descending = false } = typeof key === 'string' ? { column: key } : key;
      return rowOrder(this.column(column), column, descending);
    });
    return this.take(allRows(this.numRows).sort((a, b) => orders.reduce((order, next) => order || next(a, b), 0)));
  }

  /** Each combination of the named columns with its `count`, the most frequent first. */
  countBy(...names: string[]): Frame {
    const keys = this.select(...names);
    const { ids, firstRows } = keys.#groups();
    const values = new Int32Array(firstRows.length);
    for (const id of ids) values[id]++;
    const column = freeName('count', (name) => keys.has(name));
    const counts: Column = { type: 'int32', length: values.length, values, validity: null };
    return keys.take(firstRows).withColumn(column, counts).sort({ column, descending: true });
  }

  /** The first row of each combination of the named columns, or of all columns. */
  distinct(...names: string[]): Frame {
    return this.take((names.length > 0 ? this.select(...names) : this).#groups().firstRows);
  }

  /** A random `fraction` of the rows, in their original order. */
  sample(fraction: number, seed = 0): Frame {
    if (!(fraction >= 0 && fraction <= 1)) {
      throw new AutopipeError('bad-param', `A sample's fraction must be from 0 to 1, not ${fraction}.`);
    }
    return this.take(this.#randomParts([fraction, 1 - fraction], seed)[0]);
  }

  /** Random parts whose sizes follow `weights` to the nearest row. Each keeps the original order. */
  randomSplit<const Weights extends readonly number[]>(weights: Weights, seed = 0): { [Part in keyof Weights]: Frame } {
    return this.#randomParts(weights, seed).map((rows) => this.take(rows)) as { [Part in keyof Weights]: Frame };
  }

  /** The first rows as a table of text. */
  toString(limit = 20): string {
    return renderTable(this.data, this.numRows, limit);
  }

  /** Prints the first rows. */
  show(limit = 20): void {
    console.log(this.toString(limit));
  }

  /** Prints each column's name and type. */
  printSchema(): void {
    console.log(this.schema.map(({ name, type }) => `${printable(name)}: ${type}`).join('\n'));
  }

  #evaluate(term: Term<number | boolean | string>): Column {
    return evaluateTerm(term, this.numRows, (name) => this.column(name));
  }

  #withColumns(columns: FrameData): Frame {
    return new Frame(columns, this.numRows);
  }

  #groups(): Groups {
    return groupRows([...this.#columns.values()], this.numRows);
  }

  #checkRow(index: number): void {
    if (index >>> 0 === index && index < this.numRows) return;
    throw new AutopipeError('bad-param', `There is no row ${index} in a frame of ${counted(this.numRows, 'row')}.`);
  }

  #randomParts(weights: readonly number[], seed: number): Int32Array[] {
    const total = weights.reduce((sum, weight) => sum + weight, 0);
    if (!(total > 0 && total < Infinity) || weights.some((weight) => weight < 0)) {
      throw new AutopipeError('bad-param', 'Weights must be finite, not negative, and not all zero.');
    }
    const rows = seededRandom(seed).shuffle(allRows(this.numRows));
    let passed = 0;
    const boundary = (): number => Math.round((passed / total) * this.numRows);
    return weights.map((weight) => {
      const start = boundary();
      passed += weight;
      return rows.slice(start, boundary()).sort();
    });
  }
}
