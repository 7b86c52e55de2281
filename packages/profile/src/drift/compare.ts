import { listOption, percent, phrase, quote, worded, type Phrase } from '@autopipe/core/internal';
import type { ColumnBaseline } from './baseline.js';
import type { Comparison, Finding, Standard } from './findings.js';
import { rateTest } from './statistics.js';
import type { ColumnDrift } from './types.js';

/** The chance that a table without drift raises any alarm is at most this, however many columns it has. */
export const FALSE_ALARM_RATE = 0.01;
const MISSING_CHANGE = 0.05;

const isDrift = ({ size, pValue, alpha }: Finding): boolean => size >= 1 && pValue < alpha;

function driftPhrase(name: string, texts: readonly string[], isOnlyLater = false): Phrase {
  // A later stretch of time is shorter or longer too, which is no news.
  const said = `${quote(name)} drifted: ${isOnlyLater ? texts[0] : texts.join('; ')}.`;
  if (!isOnlyLater) return [said];
  return phrase`${said} It has moved on with time; if that is expected, leave it out with ${listOption('ignore', name)}.`;
}

function noDriftText({ test, compared }: Pick<Comparison, 'test' | 'compared'>): string {
  if (!test) return 'has no values to compare';
  return compared === false ? 'is compared only by its gaps, since its values hardly repeat' : 'shows no drift';
}

/** Adds the missing rate to a comparison of values, and gives the verdict. */
export function judgeColumn(
  baseline: ColumnBaseline,
  { rows, missing }: { readonly rows: number; readonly missing: number },
  { findings, movedOn, ...statistics }: Comparison,
  { alpha }: Standard,
): ColumnDrift {
  const { name, kind } = baseline;
  const missingRate = { baseline: baseline.missing / (baseline.rows || 1), current: missing / (rows || 1) };
  const gaps: Finding = {
    reason: 'missing',
    size: rows === 0 ? 0 : Math.abs(missingRate.current - missingRate.baseline) / MISSING_CHANGE,
    pValue: rateTest(missing, rows, baseline.missing, baseline.rows),
    alpha: alpha / 8,
    text: `the missing rate went from ${percent(missingRate.baseline)} to ${percent(missingRate.current)}`,
  };
  const all = [gaps, ...findings];
  const found = all.filter(isDrift);
  const drifted = found.length > 0;
  const texts = new Map(found.map(({ reason, text }) => [reason, text]));
  const reasons = [...texts.keys()];
  // A moved mean or new values already say how the distribution changed.
  if (texts.has('mean') || texts.has('unseen')) texts.delete('distribution');
  const isOnlyLater = movedOn && !reasons.includes('missing');
  const largest = Math.max(...(drifted ? found : all).map(({ size }) => size));
  return {
    name,
    drifted,
    ...worded(
      drifted ? driftPhrase(name, [...texts.values()], isOnlyLater) : `${quote(name)} ${noDriftText(statistics)}.`,
    ),
    kind,
    reasons,
    severity: drifted ? Math.min(largest, Number.MAX_VALUE) : Math.min(0.99, 1 - 1 / (1 + largest)),
    missingRate,
    ...statistics,
  };
}
