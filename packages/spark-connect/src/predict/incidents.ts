// Counts what scoring meets in the data: gaps, values that cannot be read, and unseen categories.
import type { InputField, Model, Notice } from '@autopipe/core';
import { numericMarkers, pairsOf, stagesOf, Tally, type Incident } from '@autopipe/core/internal';
import { inputValuesSql, sqlDouble, sqlName, sqlString } from '@autopipe/spark-model/internal';
import { mayBeMarkerSql, trimmedSql } from '../table/text-types.js';
import type { Session } from '../transport/session.js';

type Count = readonly [incident: Incident, column: string, condition: string];

/** The values of a text column that some stage knows by name, if any indexes it. */
function labelsOf(model: Model, name: string): readonly string[] | undefined {
  for (const { definition, params, fitted } of stagesOf(model)) {
    const at = definition.kind === 'StringIndexer' ? pairsOf(params).inputCols.indexOf(name) : -1;
    if (at >= 0) return (fitted.state as { labelsArray: string[][] }).labelsArray[at];
  }
  return undefined;
}

const valueName = (at: number): string => `_autopipe_value_${at}`;

const among = (sql: string, texts: readonly string[]): string =>
  texts.length === 0 ? 'false' : `${sql} IN (${texts.map(sqlString).join(', ')})`;

/** Whether the data itself says that it has no value, in a column of numbers, booleans or dates. */
function isGapSql({ name, spelling = {} }: InputField, value: string): string {
  const text = trimmedSql(`string(${sqlName(name)})`);
  const markers = numericMarkers(spelling).filter((marker) => !Number.isNaN(marker));
  const conditions = [
    `${text} IS NULL`,
    among(text, [...(spelling.missing ?? []), 'NaN']),
    ...markers.map((marker) => `try_cast(${text} AS DOUBLE) <=> ${sqlDouble(marker)}`),
    `(${value} IS NULL AND ${mayBeMarkerSql(text)})`,
  ];
  return `(${conditions.join(' OR ')})`;
}

/** `value` is the column as the model's stages get it, so whatever they take for a gap is counted. */
function countsOf(model: Model, field: InputField, value: string): Count[] {
  const { name, type } = field;
  if (type === 'vector' || type === 'opaque' || type === 'string') {
    const counts: Count[] = [['missing', name, `${value} IS NULL`]];
    const labels = type === 'string' ? labelsOf(model, name) : undefined;
    if (labels) counts.push(['unseen', name, `${value} IS NOT NULL AND NOT ${among(value, labels)}`]);
    return counts;
  }
  const isGap = isGapSql(field, value);
  return [
    ['missing', name, isGap],
    ['unparsed', name, `NOT ${isGap} AND ${value} IS NULL`],
  ];
}

/** `view` has the model's inputs under their own names. */
export async function countIncidents(
  session: Session,
  model: Model,
  view: string,
): Promise<{ rows: number; notices: Notice[] }> {
  const inputs = inputValuesSql(model);
  const table = `(SELECT ${['*', ...inputs.first].join(', ')} FROM ${view})`;
  const values = inputs.values.map((sql, at) => `${sql} AS ${valueName(at)}`);
  const counts = model.inputs.flatMap((field, at) => countsOf(model, field, valueName(at)));
  const totals = ['count(*)', ...counts.map(([, , condition]) => `count_if(${condition})`)];
  const [[rows, ...found]] = await session.query<number[]>(
    `SELECT ${totals.join(', ')} FROM (SELECT ${['*', ...values].join(', ')} FROM ${table})`,
  );
  const tally = new Tally();
  counts.forEach(([incident, column], at) => tally.add(incident, column, found[at]));
  return { rows, notices: Tally.notices([tally]) };
}
