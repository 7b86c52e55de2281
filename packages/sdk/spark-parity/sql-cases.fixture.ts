// The stages that Spark lacks, beside the SQL whose meaning they take.
import { col, lit, when } from '@autopipe/core';
import { described, type Case, type Described } from './case.fixture.js';
import type { TableName } from './tables.fixture.js';

function sqlCase(name: string, train: TableName, stage: Described, sql: Record<string, string>): Case {
  const selected = Object.entries(sql).map(([column, expression]) => `${expression} AS ${column}`);
  const sparkStages = [described('SQLTransformer', { statement: `SELECT ${selected.join(', ')} FROM __THIS__` })];
  return { name, ask: 'columns', train, stages: [stage], sparkStages, scored: [train], columns: Object.keys(sql) };
}

const [a, b, p, q, city] = ['a', 'b', 'p', 'q', 'city'].map(col);

const expressions = {
  'a + b': a.plus(b),
  'a - b': a.minus(b),
  'a * b': a.times(b),
  'try_divide(a, b)': a.div(b),
  'try_mod(a, b)': a.mod(b),
  'pow(a, b)': a.pow(b),
  'abs(a)': a.abs(),
  'signum(a)': a.sign(),
  'ln(a)': a.log(),
  'log1p(a)': a.log1p(),
  'exp(a)': a.exp(),
  'expm1(a)': a.expm1(),
  'sqrt(a)': a.sqrt(),
  'floor(id / -4)': col('id').div(-4).floor(),
  'ceil(id / 4)': col('id').div(4).ceil(),
  'least(a, b)': a.least(b),
  'greatest(a, b)': a.greatest(b),
  'a = b': a.eq(b),
  'a != b': a.ne(b),
  'a < b': a.lt(b),
  'a <= b': a.le(b),
  'a > b': a.gt(b),
  'a >= b': a.ge(b),
  'a BETWEEN b AND 0': a.between(b, 0),
  'a IN (b, 2.5D)': a.isin(b, 2.5),
  'p AND q': p.and(q),
  'p OR q': p.or(q),
  'NOT p': p.not(),
  'a IS NULL': a.isNull(),
  'isnan(a)': a.isNaN(),
  'coalesce(a, b, 9D)': a.coalesce(b, 9),
  'double(p) + a': p.plus(a),
  'CASE WHEN p THEN a WHEN q THEN b END': when(p, a).when(q, b),
  "CASE WHEN a > b THEN 'up' ELSE city END": when(a.gt(b), 'up').otherwise(city),
  "city = 'Oslo'": city.eq('Oslo'),
  "city IN ('', 'oslo', NULL)": city.isin('', 'oslo', null),
  "a < double('Infinity')": a.lt(lit(Infinity)),
};

const named = <T>(items: T[]) => Object.fromEntries(items.map((item, at) => [`e${at}`, item]));

function datePartsCase(inputCol: string, parts: string[]): Case {
  const sql = parts.map((part) => [
    `${inputCol}_${part}`,
    part === 'unix' ? `unix_seconds(timestamp(\`${inputCol}\`))` : `${part}(\`${inputCol}\`)`,
  ]);
  return sqlCase(`DateParts of ${inputCol}`, 'instants', described('DateParts', { inputCol }), Object.fromEntries(sql));
}

const columns = named(Object.values(expressions).map((term) => term.toJSON()));

export const sqlCases: Case[] = [
  sqlCase('Derive', 'operands', described('Derive', { columns }), named(Object.keys(expressions))),
  datePartsCase('on', ['year', 'month', 'day', 'dayofweek', 'unix']),
  datePartsCase('at', ['year', 'month', 'day', 'dayofweek', 'unix', 'hour']),
];
