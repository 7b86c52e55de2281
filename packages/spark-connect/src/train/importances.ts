// Permutation importance in one job: a sample of the holdout is repeated, each time with one column from other rows.
import type { TrainingRecord } from '@autopipe/auto';
import type { Task } from '@autopipe/core';
import { withVectorSizes, type RemotePipeline } from '../fit/fitter.js';
import { predictions } from '../fit/predictions.js';
import { columnSql } from '../table/names.js';
import { sampleSql, type Table } from '../table/schema.js';
import type { Session } from '../transport/session.js';
import { lossSql } from './outcomes.js';
import type { Plan } from './plans.js';

const REPEATS = 3;
const MAX_SCORED = 100_000;
const MAX_ROWS = 3000;
const MIN_ROWS = 100;

/** `fields` are the model's inputs. */
export async function importances(
  session: Session,
  fitted: RemotePipeline,
  { view, fields }: Table,
  rows: number,
  { columns }: Plan,
  task: Task,
): Promise<TrainingRecord['importances']> {
  if (rows < 10) return [];
  const wanted = Math.max(MIN_ROWS, Math.min(MAX_ROWS, MAX_SCORED / REPEATS / fields.length));
  const names = fields.map(({ name }) => columnSql(name));
  const donors = Array.from(
    { length: REPEATS },
    (_, at) =>
      `first(_autopipe_own) OVER (ORDER BY _autopipe_turn ROWS BETWEEN ${at + 1} FOLLOWING AND ${at + 1} FOLLOWING)`,
  );
  const donor = `coalesce(_autopipe_donors[_autopipe_case % ${REPEATS}], _autopipe_first)`;
  const swapped = names.map(
    (name, at) =>
      `IF(_autopipe_case >= 0 AND _autopipe_case DIV ${REPEATS} = ${at}, ${donor}.${name}, ${name}) AS ${name}`,
  );
  const shuffled = await session.view(
    `SELECT * EXCEPT (${names.join(', ')}), ${swapped.join(', ')} FROM (
      SELECT *, explode(sequence(-1, ${REPEATS * fields.length - 1})) AS _autopipe_case FROM (
        SELECT *, array(${donors.join(', ')}) AS _autopipe_donors, first(_autopipe_own) OVER (ORDER BY _autopipe_turn) AS _autopipe_first
        FROM (SELECT *, struct(${names.join(', ')}) AS _autopipe_own, rand(1) AS _autopipe_turn FROM ${sampleSql(view, wanted / rows)})))`,
  );
  const scored = await predictions(fitted, await withVectorSizes(session, { view: shuffled, fields }), columns, {
    batch: '_autopipe_case',
  });
  const losses = new Map(
    await session.query<[number, number]>(`SELECT batch, avg(${lossSql(task)}) FROM ${scored.view} GROUP BY batch`),
  );
  const lossOf = (one: number): number => (losses.get(one) ?? NaN) ** (task === 'regression' ? 0.5 : 1);
  const average = (values: readonly number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;
  return fields
    .map(({ name: column }, at) => {
      const rises = Array.from({ length: REPEATS }, (_, repeat) => lossOf(REPEATS * at + repeat) - lossOf(-1));
      const importance = average(rises);
      return { column, importance, deviation: Math.sqrt(average(rises.map((rise) => (rise - importance) ** 2))) };
    })
    .filter(({ importance }) => Number.isFinite(importance))
    .sort((a, b) => b.importance - a.importance);
}
