// The target's task and classes, from its counts.
import {
  assumption,
  badOption,
  checkTask,
  classAlerts,
  learnerOf,
  orderClasses,
  type Settings,
} from '@autopipe/auto/internal';
import { AutopipeError, type Field, type Notice, type Task } from '@autopipe/core';
import { counted, quote } from '@autopipe/core/internal';
import { taskOf } from '@autopipe/profile/internal';
import type { MetricName } from '@autopipe/tuning';
import { metricFor } from '@autopipe/tuning/internal';
import { summarize } from '../profile/summarize.js';
import { columnSql } from '../table/names.js';
import { finiteSql, type Table } from '../table/schema.js';
import type { Session } from '../transport/session.js';

export interface Target {
  readonly field: Field;
  readonly task: Task;
  readonly metric: MetricName;
  /** In the model's order. Empty for regression. */
  readonly classes: readonly { readonly name: string; readonly count: number }[];
  /** How many rows have a target, and the condition that they meet. */
  readonly rows: number;
  readonly condition: string;
  readonly alerts: readonly Notice[];
}

/** Spark's own limit, where no metadata says otherwise. It also bounds the confusion matrix that comes back. */
const MAX_CLASSES = 100;

export async function readTarget(
  session: Session,
  { view, fields }: Table,
  total: number,
  settings: Settings,
  given?: Task,
): Promise<Target> {
  const [field] = fields.filter((one) => one.name === settings.target);
  const { name, type } = field;
  const unusable = (problem: string): AutopipeError =>
    new AutopipeError('bad-target', `The target ${quote(name)} ${problem}`, { column: name });
  if (['date', 'timestamp', 'vector', 'opaque'].includes(type))
    throw unusable(`is of the type ${type}. Only numbers, text and booleans can be predicted.`);
  const condition = `${type === 'double' ? finiteSql(columnSql(name)) : columnSql(name)} IS NOT NULL`;
  const present = { view: `(SELECT * FROM ${view} WHERE ${condition})`, fields: [field] };
  const [[rows]] = await session.query<[number]>(`SELECT count(*) FROM ${present.view}`);
  const [facts] = (await summarize(session, present, rows, () => MAX_CLASSES)).columns;
  const distinct = facts.nbDistinctValues;
  if (distinct === 0) throw unusable('has no values, so there is nothing to learn.');
  if (distinct === 1)
    throw unusable(
      `has only one value, ${quote(String(facts.topValues[0].value))}, so there is nothing to tell apart.`,
    );

  // A learner that reads the target itself takes it for an index, so the labels 1 and 2 make three classes.
  const isIndex = settings.pipeline !== undefined && learnerOf(settings.pipeline).columns.labelCol === name;
  const isBinary = given !== undefined && given !== 'regression' && distinct === 2;
  const task = isBinary
    ? isIndex && Number(facts.max) > 1
      ? 'multiclass'
      : 'binary'
    : (given ?? taskOf(facts, rows) ?? 'regression');
  checkTask(name, { type, length: rows }, task, distinct, given !== undefined);
  if (task === 'multiclass' && distinct > MAX_CLASSES)
    throw unusable(
      `has ${counted(distinct, 'distinct value')}, and at most ${MAX_CLASSES} classes can be learned on Spark.`,
    );
  if (task === 'regression' && settings.balance !== 'none')
    throw badOption('balance', `Only classes can be balanced, and the target ${quote(name)} is taken for a quantity.`);
  const metric = metricFor(
    typeof settings.metric === 'string' ? settings.metric : task === 'regression' ? 'rmse' : 'logLoss',
    task,
  );
  const classes =
    task === 'regression'
      ? []
      : orderClasses(
          facts.topValues.map(({ value, count }) => ({ name: String(value), count })),
          type,
        );
  const count = total - rows;
  const message = `Left out ${counted(count, 'row')} in which the target ${quote(name)} is missing${type === 'double' ? ' or infinite' : ''}.`;
  const alerts = [
    ...(given === undefined && facts.wholeNumbers ? assumption(name, task, distinct) : []),
    ...(count > 0 ? [{ code: 'missing-target', column: name, count, message }] : []),
    ...(classes.length > 0 ? classAlerts(name, classes, rows) : []),
  ];
  return { field, task, metric, classes, rows, condition, alerts };
}
