// The type of an expression, and the mistakes that show without reading a row.
import { AutopipeError, quote } from '../../errors.js';
import type { DataType } from '../../frame/column.js';
import type { Expression, Operator } from './syntax.js';

/** `null` is the type of the literal, which fits anywhere. */
export type ExpressionType = 'number' | 'boolean' | 'text' | 'null';

/** A column's type, or `undefined` where it is not known yet. */
type TypeOfColumn = (name: string) => DataType | undefined;

const isReference = (expression: Expression): expression is Extract<Expression, { col: string }> =>
  typeof expression === 'object' && expression !== null && 'col' in expression;

function mismatch(problem: string, about?: Expression): AutopipeError {
  const column = about !== undefined && isReference(about) ? about.col : undefined;
  return new AutopipeError('type-mismatch', `Derive: ${problem}`, { column, stage: 'Derive' });
}

function shown(expression: Expression): string {
  if (isReference(expression)) return `the column ${quote(expression.col)}`;
  if (typeof expression === 'string') return quote(expression);
  if (typeof expression !== 'object' || expression === null) return String(expression);
  return 'op' in expression ? `the result of ${expression.op}` : expression.number;
}

function referenceType(reference: Extract<Expression, { col: string }>, type?: DataType): ExpressionType {
  if (type === undefined) return 'null';
  const refuse = (problem: string): AutopipeError => mismatch(`${shown(reference)} is ${type}, ${problem}`, reference);
  if (reference.slot !== undefined && type !== 'vector') throw refuse('which has no slots.');
  if (reference.slot === undefined && type === 'vector') throw refuse('so choose one of its slots.');
  if (type === 'date' || type === 'timestamp') throw refuse('so split it with DateParts first.');
  if (type === 'opaque') throw refuse('which only isNull takes.');
  if (type === 'string') return 'text';
  return type === 'boolean' ? 'boolean' : 'number';
}

function operationType(op: Operator, args: readonly Expression[], typeOfColumn: TypeOfColumn): ExpressionType {
  const typeOf = (arg: Expression): ExpressionType => expressionType(arg, typeOfColumn);

  function need(wanted: 'number' | 'boolean', operands: readonly Expression[]): void {
    for (const operand of operands) {
      const type = typeOf(operand);
      if (type === wanted || type === 'null' || type === 'boolean') continue;
      throw mismatch(
        `${op} needs a ${wanted}, but ${shown(operand)} is ${type === 'text' ? type : 'a number'}.`,
        operand,
      );
    }
  }

  /** The type that the operands share. Booleans among numbers count as 0 and 1. */
  function common(operands: readonly Expression[]): ExpressionType {
    const types = operands.map(typeOf);
    const text = types.indexOf('text');
    const other = types.findIndex((type) => type === 'number' || type === 'boolean');
    if (text < 0 && other < 0) return 'null';
    if (text < 0) return types.includes('number') ? 'number' : 'boolean';
    if (other < 0) return 'text';
    const problem = `${op} cannot mix text (${shown(operands[text])}) with a ${types[other]} (${shown(operands[other])}).`;
    throw mismatch(problem, operands.find(isReference));
  }

  switch (op) {
    case 'isNull':
      if (!isReference(args[0]) || args[0].slot !== undefined) typeOf(args[0]);
      return 'boolean';
    case 'and':
    case 'or':
    case 'not':
      need('boolean', args);
      return 'boolean';
    case 'eq':
    case 'ne':
    case 'in':
      common(args);
      return 'boolean';
    case 'lt':
    case 'le':
    case 'gt':
    case 'ge':
    case 'isNaN':
      need('number', args);
      return 'boolean';
    case 'coalesce':
      return common(args);
    case 'when': {
      const isCondition = (at: number): boolean => at % 2 === 0 && at < args.length - 1;
      need(
        'boolean',
        args.filter((_, at) => isCondition(at)),
      );
      return common(args.filter((_, at) => !isCondition(at)));
    }
    default:
      need('number', args);
      return 'number';
  }
}

export function expressionType(expression: Expression, typeOfColumn: TypeOfColumn): ExpressionType {
  if (expression === null) return 'null';
  if (typeof expression === 'string') return 'text';
  if (typeof expression === 'boolean') return 'boolean';
  if (typeof expression === 'number' || 'number' in expression) return 'number';
  if ('col' in expression) return referenceType(expression, typeOfColumn(expression.col));
  return operationType(expression.op, expression.args, typeOfColumn);
}
