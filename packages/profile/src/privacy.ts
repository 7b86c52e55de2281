// What may leave the machine that trained a model. docs/reference/privacy.md describes it.
import { quote, spellPhrase, type Phrase } from '@autopipe/core/internal';
import type { ColumnProfile, Profile, TargetProfile, ValueCount } from './types.js';

/** A value in fewer rows than this may point to a person. */
export const LEAST_SHOWN_ROWS = 10;
/** Text with more values than this may be a list of customers, however often each of them returns. */
const MOST_SHOWN_LEVELS = 50;
const ADDRESS = /[^\s@]@[^\s@]+\.\p{L}{2}/u;
/** A value as `quote` writes it. */
const QUOTED = /"(?:[^"\\]|\\.)*"/g;
const WITHHELD = '(withheld)';

/** An e-mail address points to a person in any number of rows. */
export const canBeShown = (text: string, rows: number): boolean => rows >= LEAST_SHOWN_ROWS && !ADDRESS.test(text);

/** Whether a column names its rows or is free text, so that none of its values is shown. */
export function isPrivate({ identifier, colType, nbDistinctValues, uniqueRatio, compRatio }: ColumnProfile): boolean {
  if (identifier || colType === 'other') return true;
  return colType === 'text' && (nbDistinctValues > MOST_SHOWN_LEVELS || uniqueRatio > compRatio / 2);
}

const isShown = ({ value, count }: ValueCount): boolean => canBeShown(String(value), count);
const shownValues = (column: ColumnProfile): ValueCount[] =>
  isPrivate(column) ? [] : column.topValues.filter(isShown);

/**
 * A copy of a report in which every message, at any depth, quotes only column names, values that are common in the
 * profiled table, and those of `known`. Whatever else is in quotes is withheld, so a new alert cannot leak by oversight.
 */
export function withoutPrivateText<Report>(
  report: Report,
  { columns }: Profile,
  known: readonly string[] = [],
): Report {
  const values = columns.flatMap(shownValues).map(({ value }) => String(value));
  const allowed = new Set([...columns.map(({ name }) => name), ...values, ...known].map(quote));
  const censored = (text: string): string =>
    text.replace(QUOTED, (quoted) => (allowed.has(quoted) ? quoted : WITHHELD));
  function copy(value: unknown): unknown {
    if (Array.isArray(value)) return value.map(copy);
    if (typeof value !== 'object' || value === null) return value;
    const own = Object.fromEntries(Object.entries(value).map(([key, item]) => [key, copy(item)]));
    if (typeof own.message !== 'string') return own;
    if (!Array.isArray(own.phrase)) return { ...own, message: censored(own.message) };
    const phrase = (own.phrase as Phrase).map((piece) => (typeof piece === 'string' ? censored(piece) : piece));
    return { ...own, phrase, message: spellPhrase(phrase) };
  }
  return copy(report) as Report;
}

/** The extremes, the quantiles and a histogram's ends are single rows' values, so only common ones remain. */
function shareableColumn(column: ColumnProfile, rows: number): ColumnProfile {
  const { min, max, mean, stdDev, quantiles, histogram, freakValues, ...counts } = column;
  const topValues = shownValues(column);
  const isCommon = (value: unknown): boolean => topValues.some((top) => top.value === value);
  const hasMoments = mean !== undefined && !isPrivate(column) && rows - column.nullCount >= LEAST_SHOWN_ROWS;
  return {
    ...counts,
    topValues,
    mostFrequentValue: isCommon(column.mostFrequentValue) ? column.mostFrequentValue : null,
    ...(isCommon(min) && { min }),
    ...(isCommon(max) && { max }),
    ...(hasMoments && { mean, stdDev }),
  };
}

function shareableTarget({ classes, relations, ...target }: TargetProfile): TargetProfile {
  return classes ? { ...target, classes: classes.filter(isShown) } : target;
}

/** A profile with its counts and alerts, and with no value that could point to a person. */
export function shareableProfile(profile: Profile): Profile {
  const { rows, columns, alerts, target } = profile;
  return {
    ...profile,
    columns: columns.map((column) => shareableColumn(column, rows)),
    alerts: withoutPrivateText(alerts, profile),
    ...(target && { target: shareableTarget(target) }),
  };
}
