// Derive's expressions as Spark SQL.
import { AutopipeError, type DataType, type Expression, type Operator } from '@autopipe/core';
import { expressionType, quote, type ExpressionType } from '@autopipe/core/internal';
import { sqlDouble, sqlString } from './quoting.js';

export interface SqlColumn {
  readonly sql: string;
  readonly type: DataType;
  /** For a vector: one of its slots. */
  readonly slot?: (index: number) => string;
}

const sqlTypes = { number: 'DOUBLE', null: 'DOUBLE', boolean: 'BOOLEAN', text: 'STRING' } as const;

const infixes: Partial<Record<Operator, string>> = {
  add: '+',
  sub: '-',
  mul: '*',
  and: 'AND',
  or: 'OR',
  eq: '=',
  ne: '!=',
  lt: '<',
  le: '<=',
  gt: '>',
  ge: '>=',
};

/** The operators whose function has another name. `/` and `%` would throw on a zero. */
const functions: Partial<Record<Operator, string>> = { div: 'try_divide', mod: 'try_mod', sign: 'signum', log: 'ln' };

/** Spark's own `floor` goes through a long, which loses NaN and all large values. */
const floorSql = (x: string): string => `IF(rint(${x}) > ${x}, rint(${x}) - 1D, rint(${x}))`;

function caseSql(args: readonly string[]): string {
  function keyword(at: number): string {
    if (at % 2 === 1) return 'THEN';
    return at === args.length - 1 ? 'ELSE' : 'WHEN';
  }
  return `CASE ${args.map((arg, at) => `${keyword(at)} ${arg}`).join(' ')} END`;
}

function operationSql(op: Operator, args: readonly string[], bind: (sql: string) => string): string {
  const [first, ...rest] = args;
  if (infixes[op]) return `(${args.join(` ${infixes[op]} `)})`;
  if (op === 'not') return `(NOT ${first})`;
  if (op === 'in') return `(${first} IN (${rest.join(', ')}))`;
  if (op === 'when') return caseSql(args);
  if (op === 'floor') return floorSql(bind(first));
  if (op === 'ceil') return `(-${floorSql(bind(`(-${first})`))})`;
  if (rest.length === 0 && (op === 'least' || op === 'greatest')) return first;
  return `${functions[op] ?? op.toLowerCase()}(${args.join(', ')})`;
}

/**
 * The result is a double, a boolean or a string. `bind` may give a name to a part that is about to be used several
 * times.
 */
export function expressionSql(
  expression: Expression,
  columnOf: (name: string) => SqlColumn,
  bind: (sql: string) => string = (sql) => sql,
): string {
  const typeOf = (part: Expression): ExpressionType => expressionType(part, (name) => columnOf(name).type);

  function referenceSql({ col, slot }: { col: string; slot?: number }): string {
    const column = columnOf(col);
    if (slot === undefined) return column.type.startsWith('int') ? `double(${column.sql})` : column.sql;
    if (column.slot) return column.slot(slot);
    throw new AutopipeError('unsupported', `Spark cannot read a slot of ${quote(col)} here.`, { column: col });
  }

  function operandType(op: Operator, args: readonly Expression[], at: number, result: ExpressionType): ExpressionType {
    if (op === 'and' || op === 'or' || op === 'not') return 'boolean';
    if (op === 'when' && at % 2 === 0 && at < args.length - 1) return 'boolean';
    if (op === 'when' || op === 'coalesce') return result;
    if (op !== 'eq' && op !== 'ne' && op !== 'in') return 'number';
    return typeOf({ op: 'coalesce', args });
  }

  function ownSql(part: Expression, type: ExpressionType): string {
    if (typeof part === 'string') return sqlString(part);
    if (typeof part === 'number') return sqlDouble(part);
    if (typeof part !== 'object' || part === null) return String(part);
    if ('number' in part) return sqlDouble(Number(part.number));
    if ('col' in part) return referenceSql(part);
    const { op, args } = part;
    if (op === 'isNull') {
      const [operand] = args;
      const isColumn = typeof operand === 'object' && operand !== null && 'col' in operand;
      return `(${isColumn ? referenceSql(operand) : typedSql(operand, typeOf(operand))} IS NULL)`;
    }
    const shared = op === 'when' ? undefined : operandType(op, args, 0, type);
    const operands = args.map((arg, at) => typedSql(arg, shared ?? operandType(op, args, at, type)));
    return operationSql(op, operands, bind);
  }

  function typedSql(part: Expression, wanted: ExpressionType): string {
    const type = typeOf(part);
    if (type === 'null') return `CAST(NULL AS ${sqlTypes[wanted]})`;
    return type === wanted ? ownSql(part, type) : `CAST(${ownSql(part, type)} AS ${sqlTypes[wanted]})`;
  }

  return typedSql(expression, typeOf(expression));
}
