// Names and values as Spark SQL. Before it parses a statement, Spark substitutes `${…}`, and SQLTransformer replaces
// `__THIS__`, even between quotes.

/** A name that Spark's ML stages take as it is. */
export const isPlainName = (name: string): boolean => /^[a-z_]\w*$/i.test(name) && !name.includes('__THIS__');

/** A name in backticks, which have no escape for `${`. In a statement, use `sqlColumn`. */
export const sqlName = (name: string): string => `\`${name.replaceAll('`', '``')}\``;

const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** A doubled quote means different things in Spark 4.0 and 4.3, so quotes take a backslash. */
export const sqlString = (text: string): string =>
  `'${text.replace(/['\\]/g, '\\$&').replace(/[$\p{Cc}\u2028\u2029]|_(?=THIS)/gu, escaped)}'`;

/** A reference to a column of any name. */
export const sqlColumn = (name: string): string =>
  /\$\{|__THIS__/.test(name) ? `IDENTIFIER(${sqlString(sqlName(name))})` : sqlName(name);

/** A bare `0.1` would be a decimal. */
export function sqlDouble(value: number): string {
  if (!Number.isFinite(value)) return `double('${value}')`;
  if (Object.is(value, -0)) return "double('-0.0')";
  return value < 0 ? `(${value}D)` : `${value}D`;
}

/** Spark parses one long string far faster than thousands of literals, and folds it to a constant. */
export const sqlDoubles = (values: Iterable<number>): string =>
  `CAST(split('${[...values].join(',')}', ',') AS ARRAY<DOUBLE>)`;

export const sqlStrings = (texts: readonly string[]): string => `array(${texts.map(sqlString).join(', ')})`;

/** A struct whose fields have any names. `struct.*` then gives columns that no alias could name. */
export const sqlStruct = (fields: readonly (readonly [name: string, sql: string])[]): string =>
  `named_struct(${fields.map(([name, sql]) => `${sqlString(name)}, ${sql}`).join(', ')})`;

export const NULL_DOUBLE = 'double(NULL)';
export const NAN = "double('NaN')";
