// Takes text apart in Spark SQL, with the regular expressions that read it here.
import { sqlString } from '../../sql/quoting.js';

/** What JavaScript's `trim` drops, as a Java pattern. */
const SPACE = String.raw`[\s\p{Zs}\x{2028}\x{2029}\x{FEFF}]`;

const inJava = ({ source, ignoreCase }: RegExp): string => (ignoreCase ? `(?iu:${source})` : source);

export const matchesSql = (text: string, pattern: RegExp): string =>
  // Java's `$` also matches before a last line break.
  `${text} RLIKE ${sqlString(inJava(pattern).replace(/\$(\)?)$/, String.raw`\z$1`))}`;

export type Rewrite = readonly [pattern: RegExp, by: string];

export const rewrittenSql = (text: string, rewrites: readonly Rewrite[]): string =>
  rewrites.reduce(
    (sql, [pattern, by]) => `regexp_replace(${sql}, ${sqlString(inJava(pattern))}, ${sqlString(by)})`,
    text,
  );

export const trimmedSql = (text: string): string =>
  `regexp_replace(${text}, ${sqlString(String.raw`\A${SPACE}+|${SPACE}+\z`)}, '')`;

/** Works out `value` once, and only in a branch that is taken, which a column of the plan would not be. */
export const letSql = (name: string, value: string, body: string): string =>
  `transform(array(${value}), ${name} -> ${body})[0]`;

/**
 * An array of the pieces that the first matching pattern finds. `pieces` are written as in a replacement, with the groups
 * numbered through all the patterns. A piece that is not found is empty. Only the last may hold a `|`.
 */
export function piecesSql(text: string, patterns: readonly RegExp[], pieces: readonly string[]): string {
  const anyText = String.raw`\A(?s:.*)\z`;
  const pattern = [...patterns.map(inJava), anyText].join('|');
  const joined = `regexp_replace(${text}, ${sqlString(pattern)}, ${sqlString(pieces.join('|'))})`;
  return `split(${joined}, '[|]', ${pieces.length})`;
}

/**
 * Stops the job at a value that Autopipe reads only by looking at its whole column, which a row's SQL cannot. `name` and
 * `text` are SQL.
 */
export function refusalSql(name: string, text: string, problem: string): string {
  const advice = "Cast the column to the type of the model's input, or `autopipe convert` the table to Parquet first.";
  return `raise_error(concat('"', ${name}, '" holds "', ${text}, ${sqlString(`", which ${problem}. ${advice}`)}))`;
}
