import * as z from 'zod';
import type { ColumnOf, DataType, Field, Meaning } from '../frame/column.js';
import { doubleColumn } from '../frame/doubles.js';
import { allValid, setValid } from '../frame/validity.js';
import type { Stage, StageKind, TransformContext } from '../stage/contract.js';
import { defineStage } from '../stage/define.js';
import { typed, type Input } from '../stage/ports.js';
import { evaluator, type Evaluator } from './expression/evaluate.js';
import { expressionColumns, expressionSchema, references, type Expression } from './expression/syntax.js';
import { expressionOf, type Term } from './expression/term.js';
import { expressionType } from './expression/types.js';

type Derived = ColumnOf<'double' | 'boolean' | 'string'>;

const columnTypes = { number: 'double', null: 'double', boolean: 'boolean', text: 'string' } as const;

function outputType(expression: Expression, typeOf: (name: string) => DataType | undefined): Derived['type'] {
  return columnTypes[expressionType(expression, typeOf)];
}

/** Where only the outputs' names are asked for, `opaque` stands in for each input's type, and so rules nothing out. */
function declaredType(fields: readonly Field[], name: string): DataType | undefined {
  const type = fields.find((field) => field.name === name)?.type;
  return type === 'opaque' ? undefined : type;
}

function deriveNumbers(
  type: 'double' | 'boolean',
  valueAt: Evaluator<number | null>,
  context: TransformContext,
): Derived {
  const { rows: length } = context;
  const values = type === 'double' ? new Float64Array(length) : new Uint8Array(length);
  const validity = allValid(length);
  context.fill(() => {
    for (let row = 0; row < length; row++) {
      const value = valueAt(row);
      values[row] = value ?? NaN;
      setValid(validity, row, value !== null);
    }
  });
  return values instanceof Float64Array
    ? doubleColumn(values, validity)
    : { type: 'boolean', length, values, validity };
}

function deriveText(textAt: Evaluator<string | null>, context: TransformContext): Derived {
  const { rows: length } = context;
  const values = new Int32Array(length);
  const validity = allValid(length);
  const dictionary = [''];
  context.fill(() => {
    const codes = new Map<string, number>();
    for (let row = 0; row < length; row++) {
      const text = textAt(row);
      setValid(validity, row, text !== null);
      if (text === null) continue;
      let code = codes.get(text);
      if (code === undefined) codes.set(text, (code = codes.size));
      dictionary[code] = text;
      values[row] = code;
    }
  });
  return { type: 'string', length, values, validity, dictionary };
}

function deriveColumn(expression: Expression, inputOf: (name: string) => Input, context: TransformContext): Derived {
  const type = outputType(expression, (name) => inputOf(name).type);
  const valueAt = evaluator(expression, inputOf);
  const column =
    type === 'string'
      ? deriveText(valueAt as Evaluator<string | null>, context)
      : deriveNumbers(type, valueAt as Evaluator<number | null>, context);
  const meanings = references(expression).map(({ col, slot }): Meaning => {
    const { attributes, sources } = inputOf(col);
    return { sources, ...(slot === undefined ? attributes : attributes?.slots?.[slot]) };
  });
  const sources = [...new Set(meanings.flatMap((meaning) => meaning.sources ?? []))];
  const isDate = type === 'double' && meanings.length > 0 && meanings.every(({ origin }) => origin === 'date');
  return { ...column, attributes: isDate ? { sources, origin: 'date' } : { sources } };
}

type Columns<Value> = Readonly<Record<string, Value>>;

const namedExpressions = z.preprocess(
  (columns: Columns<Expression>, context) => {
    const names = typeof columns === 'object' && columns !== null ? Object.keys(columns) : undefined;
    const refuse = (message: string): number => context.issues.push({ code: 'custom', message, input: columns });
    if (names?.length === 0) refuse('It needs at least one column');
    // Zod would drop this key without a word.
    if (names?.includes('__proto__')) refuse('A derived column cannot be named __proto__');
    return columns;
  },
  z.record(z.string().min(1), expressionSchema),
);

const fromExpressions = defineStage({
  kind: 'Derive',
  summary: "Adds columns worked out from others by small expressions, with Spark SQL's rules for null.",
  params: z.strictObject({ columns: namedExpressions.describe('Each column to add, with its expression.') }),
  reads: (p) => ({
    inputs: [...new Set(Object.values(p.columns).flatMap(expressionColumns))].map((name) =>
      typed(name, 'opaque', 'double', 'boolean', 'string', 'vector', 'date', 'timestamp'),
    ),
  }),
  writes: (p, { inputs }) => ({
    outputs: Object.entries(p.columns).map(([name, expression]) =>
      typed(
        name,
        outputType(expression, (input) => declaredType(inputs, input)),
      ),
    ),
  }),
  transform({ inputs }, _state, p, context) {
    const byName = new Map<string, Input>(inputs.map((input) => [input.name, input]));
    const inputOf = (name: string): Input => byName.get(name) as Input;
    return { outputs: Object.values(p.columns).map((expression) => deriveColumn(expression, inputOf, context)) };
  },
});

type Derive = StageKind &
  Pick<typeof fromExpressions, 'types'> &
  ((
    params: { readonly columns: Columns<Term<number | boolean | string> | Expression> },
    options?: { readonly id?: string },
  ) => Stage<{ columns: Columns<Expression> }>);

/** Adds columns worked out from others: `derive({ columns: { perKm: col('price').div(col('distanceKm')) } })`. */
export const derive: Derive = Object.assign(
  (...[params, options]: Parameters<Derive>) => {
    // Terms become plain data at once, so that even an unfitted pipeline can cross a thread.
    const entries = Object.entries(params.columns ?? {}).map(([name, term]) => [name, expressionOf(term)] as const);
    return fromExpressions({ ...params, columns: Object.fromEntries(entries) }, options);
  },
  { definition: fromExpressions.definition },
);
