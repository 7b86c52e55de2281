// Counts what scoring meets in the data: gaps, values that cannot be read, and unseen categories.
import type { InputField, Model, Notice } from '@autopipe/core';
import { pairsOf, stagesOf, Tally, type Incident } from '@autopipe/core/internal';
import { sqlName, sqlString } from '@autopipe/spark-model/internal';
import { sqlTypes } from '../table/schema.js';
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

const among = (sql: string, texts: readonly string[]): string =>
  texts.length === 0 ? 'false' : `${sql} IN (${texts.map(sqlString).join(', ')})`;

function countsOf(model: Model, { name, type, spelling = {} }: InputField): Count[] {
  const { trim, missing = [], ...rules } = spelling;
  const column = sqlName(name);
  if (!sqlTypes[type]) return [['missing', name, `${column} IS NULL`]];
  const text = type === 'string' && !trim ? `string(${column})` : trimmedSql(`string(${column})`);
  if (type === 'string') {
    const isGap = `(${column} IS NULL OR ${among(text, trim ? ['', ...missing] : missing)})`;
    const labels = labelsOf(model, name);
    return [
      ['missing', name, isGap],
      ...(labels ? [['unseen', name, `NOT ${isGap} AND NOT ${among(text, labels)}`] as const] : []),
    ];
  }
  const isGap = `(${column} IS NULL OR ${among(text, missing)} OR ${text} = 'NaN' OR (try_cast(${text} AS ${type === 'boolean' ? 'BOOLEAN' : 'DOUBLE'}) IS NULL AND ${mayBeMarkerSql(text)}))`;
  const isOwnSpelling =
    rules.decimal === ',' ||
    rules.thousands !== undefined ||
    rules.unit !== undefined ||
    /^[dm]/.test(rules.dateOrder ?? '');
  const value = `try_cast(${text} AS ${type.startsWith('int') ? 'DOUBLE' : sqlTypes[type]})`;
  const isRead = isOwnSpelling ? `${text} RLIKE '[0-9]'` : `(${value} IS NOT NULL OR typeof(${column}) = 'boolean')`;
  return [
    ['missing', name, isGap],
    ['unparsed', name, `NOT ${isGap} AND NOT ${isRead}`],
  ];
}

/** `view` has the model's inputs under their own names. */
export async function countIncidents(
  session: Session,
  model: Model,
  view: string,
): Promise<{ rows: number; notices: Notice[] }> {
  const counts = model.inputs.flatMap((field) => countsOf(model, field));
  const [[rows, ...found]] = await session.query<number[]>(
    `SELECT ${['count(*)', ...counts.map(([, , condition]) => `count_if(${condition})`)].join(', ')} FROM ${view}`,
  );
  const tally = new Tally();
  counts.forEach(([incident, column], at) => tally.add(incident, column, found[at]));
  return { rows, notices: Tally.notices([tally]) };
}
