import { quote } from '@autopipe/core/internal';
import type { ReadOptions } from '@autopipe/formats';
import { sqlString } from '@autopipe/spark-model/internal';
import { sourceRelation, type Relation } from '../transport/messages.js';
import type { Session } from '../transport/session.js';

const SEPARATORS = [',', ';', '\t', '|'];
const LINES_READ = 10_000;

/** Reads every column as text. The separator, the escape and line breaks within quotes are told from the first lines. */
export async function csvRelation(session: Session, path: string, read: ReadOptions): Promise<Relation> {
  const mark = read.quote === 'none' ? '\0' : (read.quote ?? '"');
  const lines = await session.view(sourceRelation('text', path));
  const count = (text: string, part: string): string =>
    `(length(${text}) - length(replace(${text}, ${sqlString(part)})))`;
  const outside = `array_join(filter(split(first(value), ${sqlString(`\\Q${mark}\\E`)}), (part, at) -> at % 2 = 0), '')`;
  // Where a quote is escaped by doubling it, a backslash before a quote ends a value.
  const backslashed = sqlString(String.raw`\\\Q${mark}\E(?![,;\t|]|\Q${mark}\E|$)`);
  const odd = (text: string): string => `bool_or(${count(text, mark)} % 2 = 1)`;
  const [[counts, hasBackslash, isOdd, isOddUnescaped]] = await session.query<[number[], ...(boolean | null)[]]>(
    `SELECT array(${SEPARATORS.map((one) => count(outside, one)).join(', ')}), bool_or(value RLIKE ${backslashed}),
      ${odd('value')}, ${odd(`replace(value, ${sqlString(`\\${mark}`)})`)}
    FROM (SELECT value FROM ${lines} WHERE value != '' LIMIT ${LINES_READ})`,
  );
  const sep =
    read.separator === 'tab' ? '\t' : (read.separator ?? SEPARATORS[counts.indexOf(Math.max(...counts))] ?? ',');
  if (read.separator === undefined && sep !== ',') {
    session.warn({ code: 'dialect', message: `The separator is ${quote(sep)}.` });
  }
  const escape = (read.escape ?? (hasBackslash ? '\\' : '"')) === '\\' ? '\\' : mark;
  return sourceRelation('csv', path, {
    sep,
    quote: mark,
    escape,
    encoding: read.encoding ?? 'UTF-8',
    mode: 'FAILFAST',
    header: String(read.header !== false && read.header !== 0),
    // Such a file cannot be split among executors, so this is not the default.
    multiLine: String((escape === mark ? isOdd : isOddUnescaped) === true),
    enforceSchema: 'true',
  });
}
