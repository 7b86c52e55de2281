// Reads the target: which rows have one, what task it sets, and its classes.
import {
  AutopipeError,
  Frame,
  isValid,
  type Column,
  type DataType,
  type Notice,
  type StringColumn,
  type Task,
} from '@autopipe/core';
import {
  counted,
  isNumericType,
  isQuantity,
  nullCount,
  parseColumn,
  quote,
  rowsWhere,
  takeColumn,
  textAt,
  toDoubles,
  withoutStrays,
} from '@autopipe/core/internal';
import { quickProfile, taskOf } from '@autopipe/profile/internal';
import { keysOf } from '../checks/dependence.js';
import { flag, inWords, percent } from '../report/wording.js';
import { badOption } from './options.js';

export interface TargetClass {
  readonly name: string;
  readonly count: number;
}

export interface Target {
  readonly task: Task;
  /** The rows that have a target, unless all do. What follows is for those rows only. */
  readonly rows?: Int32Array;
  readonly column: Column;
  /** A number, or an index into `classes`. */
  readonly label: Float64Array;
  readonly classes: readonly TargetClass[];
  readonly alerts: readonly Notice[];
}

const MAX_NUMERIC_CLASSES = 20;
const MAX_CLASSES = 1000;
const RARE_ROWS = 10;
const IMBALANCED = 4;
const AFFIRMATIVE = /^(?:1|true|yes|y|t)$/i;

const unusable = (column: string, problem: string): AutopipeError =>
  new AutopipeError('bad-target', `The target ${quote(column)} ${problem}`, { column });

/** For text that no reader has looked at. A few distinct numbers are left to be classes. */
function mostlyNumbers(column: StringColumn): ReturnType<typeof withoutStrays> {
  if (column.dictionary.length <= MAX_NUMERIC_CLASSES) return undefined;
  const parsed = parseColumn(column, 'double', {});
  return parsed.count <= 0.1 * (column.length - nullCount(column)) ? { row: 0, text: '', ...parsed } : undefined;
}

/** A text column that is numbers but for a few words, as numbers. */
function asNumbers(name: string, column: Column, task: Task | undefined): { column: Column; alerts: Notice[] } {
  const typed =
    column.type === 'string' && task !== 'multiclass' ? (withoutStrays(column) ?? mostlyNumbers(column)) : undefined;
  if (!typed || typed.column.type === 'date' || typed.column.type === 'timestamp') return { column, alerts: [] };
  const { count, row, text } = typed;
  const message = `The target ${quote(name)} is numeric, but for ${counted(count, 'row')} with text, such as ${quote(text)} in row ${row}. ${count === 1 ? 'That row is' : 'Those rows are'} left out. To predict classes instead, use --task multiclass.`;
  return { column: typed.column, alerts: count > 0 ? [{ code: 'stray-target', column: name, count, message }] : [] };
}

function rowsWithValue(column: Column): Int32Array | undefined {
  if (column.type !== 'double')
    return nullCount(column) === 0 ? undefined : rowsWhere(column.length, (row) => isValid(column.validity, row));
  const { values } = column;
  return values.every(Number.isFinite) ? undefined : rowsWhere(values.length, (row) => Number.isFinite(values[row]));
}

/** Several classes go in their natural order. Of two, the positive one comes second: the "yes", or else the rarer. */
export function orderClasses<T extends TargetClass>(classes: readonly T[], type: DataType): T[] {
  const all = classes.toSorted((a, b) =>
    isNumericType(type) ? Number(a.name) - Number(b.name) : a.name < b.name ? -1 : 1,
  );
  if (all.length !== 2) return all;
  const isYes = all.map(({ name }) => AFFIRMATIVE.test(name));
  // Of the codes 1 and 2, neither is a "yes".
  const isUnclear = isYes[0] === isYes[1] || (isNumericType(type) && Number(all[0].name) > 0);
  return (isUnclear ? all[0].count < all[1].count : isYes[0]) ? all.reverse() : all;
}

function classesOf(column: Column): { classes: TargetClass[]; label: Float64Array } {
  const keys = keysOf(column) ?? new Float64Array();
  const found = new Map<number, { name: string; count: number; index: number }>();
  const label = new Float64Array(keys.length);
  for (let row = 0; row < keys.length; row++) {
    let known = found.get(keys[row]);
    if (!known) found.set(keys[row], (known = { name: textAt(column, row) ?? '', count: 0, index: found.size }));
    known.count++;
    label[row] = known.index;
  }
  const all = orderClasses([...found.values()], column.type);
  const places = new Int32Array(all.length);
  all.forEach(({ index }, place) => (places[index] = place));
  for (let row = 0; row < label.length; row++) label[row] = places[label[row] | 0];
  return { classes: all.map(({ name, count }) => ({ name, count })), label };
}

export function classAlerts(column: string, classes: readonly TargetClass[], rows: number): Notice[] {
  const bySize = classes.toSorted((a, b) => a.count - b.count);
  const least = bySize[0];
  const most = bySize[bySize.length - 1];
  const alerts: Notice[] = [];
  if (most.count >= IMBALANCED * least.count) {
    const shares = `${quote(most.name)} is ${percent(most.count / rows)} of the rows and ${quote(least.name)} ${percent(least.count / rows)}`;
    alerts.push({
      code: 'imbalance',
      column,
      message: `${shares}, so accuracy flatters a model. Look at each class's recall and precision.`,
    });
  }
  const rare = bySize.filter(({ count }) => count < RARE_ROWS);
  if (rare.length === 0) return alerts;
  const listed = rare.slice(0, 4).map(({ name, count }) => `${quote(name)} has ${counted(count, 'row')}`);
  const more =
    rare.length > listed.length ? [`${rare.length - listed.length} more classes have under ${RARE_ROWS}`] : [];
  const message = `${inWords([...listed, ...more])}: too few to learn from or to measure. Merge small classes, or gather more rows.`;
  return [...alerts, { code: 'rare-class', column, count: rare.reduce((sum, { count }) => sum + count, 0), message }];
}

export function checkTask(
  name: string,
  column: Pick<Column, 'type' | 'length'>,
  task: Task,
  distinct: number,
  isGiven: boolean,
): void {
  if (task === 'regression' && column.type === 'string') {
    throw badOption(
      'task',
      `The target ${quote(name)} is text, so it cannot be a regression's. If it holds numbers, use ${flag('type', `${name}=double`)}.`,
    );
  }
  if (task === 'binary' && distinct > 2)
    throw badOption(
      'task',
      `The target ${quote(name)} has ${counted(distinct, 'value')}, and a binary task needs two.`,
    );
  if (task !== 'multiclass') return;
  if (distinct > MAX_CLASSES)
    throw unusable(
      name,
      `has ${counted(distinct, 'distinct value')}, and at most ${counted(MAX_CLASSES, 'class', 'classes')} can be learned. Merge them, or choose another column.`,
    );
  if (!isGiven && distinct > MAX_NUMERIC_CLASSES && distinct > column.length / 2) {
    throw unusable(
      name,
      `has ${counted(distinct, 'distinct text')} in ${counted(column.length, 'row')}, which looks like names rather than classes. Choose another column, or insist with --task multiclass.`,
    );
  }
}

export function assumption(name: string, task: Task, distinct: number): Notice[] {
  if (distinct <= 2 || distinct > (task === 'multiclass' ? Infinity : 50)) return [];
  const [taken, other] =
    task === 'multiclass'
      ? ['classes (multiclass)', 'a quantity, use --task regression']
      : ['a quantity (regression)', 'classes, use --task multiclass'];
  return [
    {
      code: 'task-assumed',
      column: name,
      message: `The target ${quote(name)} has only ${distinct} different whole numbers, which are taken for ${taken}. To predict ${other}.`,
    },
  ];
}

export function readTarget(frame: Frame, name: string, given: Task | undefined): Target {
  if (frame.numRows === 0) throw new AutopipeError('no-rows', 'The table has no rows to train on.');
  const { column: whole, alerts } = asNumbers(name, frame.column(name), given);
  if (['date', 'timestamp', 'vector', 'opaque'].includes(whole.type)) {
    throw unusable(name, `is of the type ${whole.type}. Only numbers, text and booleans can be predicted.`);
  }
  const rows = rowsWithValue(whole);
  const column = rows ? takeColumn(whole, rows) : whole;
  const [facts] = quickProfile(new Frame([[name, column]])).columns;
  const distinct = facts.nbDistinctValues;
  if (distinct === 0) throw unusable(name, 'has no values, so there is nothing to learn.');
  if (distinct === 1)
    throw unusable(
      name,
      `has only one value, ${quote(textAt(column, 0) ?? '')}, so there is nothing to tell apart. Training needs rows with at least two.`,
    );

  const task =
    given === 'multiclass' && distinct === 2 ? 'binary' : (given ?? taskOf(facts, column.length) ?? 'regression');
  checkTask(name, column, task, distinct, given !== undefined);
  if (given === undefined && facts.wholeNumbers) alerts.push(...assumption(name, task, distinct));
  const count = frame.numRows - column.length - (alerts.find(({ code }) => code === 'stray-target')?.count ?? 0);
  if (count > 0) {
    const kind =
      whole.type === 'double' && whole.values.some((value) => Math.abs(value) === Infinity)
        ? 'missing or infinite'
        : 'missing';
    alerts.push({
      code: 'missing-target',
      column: name,
      count,
      message: `Left out ${counted(count, 'row')} in which the target ${quote(name)} is ${kind}.`,
    });
  }
  if (task === 'regression' && isQuantity(column))
    return { task, rows, column, label: toDoubles(column), classes: [], alerts };
  const { classes, label } = classesOf(column);
  return { task, rows, column, label, classes, alerts: [...alerts, ...classAlerts(name, classes, column.length)] };
}
