// Case folding and patterns, as the stages that read text apply them.
import { letterFolds, sequenceFolds } from '@autopipe/core/internal';
import { sqlString } from '../../sql/quoting.js';

/** A pattern of `text-patterns.ts`, as Java spells it. */
export const patternSql = (pattern: string): string => sqlString(pattern.replaceAll('\\u{', '\\x{'));

/** Spark would simplify `lower(upper(x))` to `lower(x)`, which differs for `ı`. The `replace` between them prevents that. */
export const foldedSql = (text: string): string =>
  sequenceFolds.reduce(
    (sql, [from, to]) => `replace(${sql}, ${sqlString(from)}, ${sqlString(to)})`,
    `translate(lower(replace(upper(${text}), 'ẞ', 'SS')), ${sqlString(letterFolds.from)}, ${sqlString(letterFolds.to)})`,
  );
