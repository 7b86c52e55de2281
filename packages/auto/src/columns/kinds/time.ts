import { col, derive } from '@autopipe/core';
import { numberReader } from '../../stages/columns/parse-number.js';
import { added } from '../feature.js';
import type { ColumnKind } from '../kind.js';
import { describeParsed, detectParsed, prepareParsed, type ParsedDetails } from '../parsed.js';
import { sampleTexts, shareOf } from '../texts.js';
import { HOURS_PER_DAY } from './date.js';

/** A stopwatch leaves out the hours below one, so beside `1:02:10`, `59:30` is minutes. No time of day begins with 59. */
function countsMinutes(clocks: readonly string[]): boolean {
  const hoursOf = numberReader({ format: 'clock' });
  const isLong = (text: string): boolean => text.split(':').length > 2;
  const longest = (texts: readonly string[]): number => Math.max(...texts.map(hoursOf));
  const long = clocks.filter(isLong);
  const short = longest(clocks.filter((text) => !isLong(text)));
  return long.length > 0 && short < 60 && short > HOURS_PER_DAY && longest(long) < HOURS_PER_DAY;
}

/** Times of day and durations, as a clock shows them. */
export const time: ColumnKind<ParsedDetails & { readonly isOfDay: boolean }> = {
  name: 'time',
  reportedAs: 'time',
  detect(evidence) {
    const texts = sampleTexts(evidence.column);
    const hoursOf = numberReader({ format: 'clock' });
    const isClock = (text: string): boolean => !Number.isNaN(hoursOf(text));
    // `8h` alone is an amount, which may stand beside `45min`.
    if (shareOf(texts, (text) => isClock(text) && !/h$/i.test(text)) < 0.5) return undefined;
    const shortClock = countsMinutes(texts.filter(isClock)) ? 'minutes' : 'hours';
    const found = detectParsed(evidence, { format: 'clock', shortClock });
    return (
      found && {
        ...found,
        isOfDay: !evidence.isMonotone && !texts.map(hoursOf).some((hours) => hours < 0 || hours > HOURS_PER_DAY),
      }
    );
  },
  prepare(feature, names) {
    const parts = prepareParsed(feature, names);
    const { stages = [], numbers: [hours] = [] } = parts;
    if (!feature.isOfDay) return parts;
    // Timetables change on the hour, where a tree's bins have no edge of their own.
    const hour = added(names, 'hour', feature.name);
    const whole = derive({ columns: { [hour]: col(hours).floor() } }, { id: `hour:${feature.name}` });
    return { ...parts, stages: [...stages, whole], cycles: [hour], timeOfDay: hours };
  },
  describe: (feature) => describeParsed(feature, 'a time of day or a duration, in hours'),
};
