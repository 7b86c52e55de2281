// An evaluator's score, from Spark's evaluator of the same name.
import type { Evaluator } from '@autopipe/tuning';
import type { SparkParam } from '@autopipe/spark-model/internal';
import { aliasOf, columnSql } from '../table/names.js';
import { rowsOf } from '../table/schema.js';
import type { Session } from '../transport/session.js';
import { operator, wireParams } from './operators.js';

/** What the labels must hold for the metric to have a value, if anything. */
function definedWhenSql(metricName: string, label: string, metricLabel: number): string | undefined {
  if (metricName.endsWith('ByLabel')) return `bool_or(${label} = ${metricLabel})`;
  if (/^(area|r2)/.test(metricName)) return `min(${label}) < max(${label})`;
  return undefined;
}

function paramOf(name: string, value: unknown): SparkParam {
  if (typeof value === 'string') return { type: 'string', value: name.endsWith('Col') ? aliasOf(value) : value };
  if (typeof value === 'boolean') return { type: 'boolean', value };
  // Our areas are exact whatever numBins is, and Spark's are with 0.
  return name === 'numBins' ? { type: 'int', value: 0 } : { type: 'double', value: Number(value) };
}

/** NaN where the rows leave the metric undefined, for which Spark would give 0, 1 or an error. */
export async function evaluate(session: Session, { kind, params }: Evaluator, view: string): Promise<number> {
  const { metricName, labelCol, weightCol, predictionCol, metricLabel = 0 } = params;
  const label = `double(${columnSql(labelCol)})`;
  if (metricName === 'balancedAccuracy') {
    const weight = weightCol === undefined ? '1D' : columnSql(weightCol);
    const recall = `try_divide(sum(IF(${label} = ${columnSql(String(predictionCol))}, ${weight}, 0D)), sum(${weight}))`;
    const [[mean]] = await session.query<[number | null]>(
      `SELECT avg(recall) FROM (SELECT ${recall} AS recall FROM ${view} GROUP BY ${label})`,
    );
    return mean ?? NaN;
  }
  const condition = definedWhenSql(metricName, label, Number(metricLabel));
  if (condition) {
    const [[isDefined]] = await session.query<[boolean | null]>(`SELECT ${condition} FROM ${view}`);
    if (!isDefined) return NaN;
  }
  const given = Object.entries(params).flatMap(([name, value]) =>
    value === undefined ? [] : [[name, paramOf(name, value)] as const],
  );
  const run = {
    operator: operator(`org.apache.spark.ml.evaluation.${kind}`, 'evaluator'),
    params: wireParams(Object.fromEntries(given)),
    rows: rowsOf(view),
  };
  return (await session.command({ ml: { evaluate: run } })).value?.double ?? NaN;
}
