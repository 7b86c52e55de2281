import { col, derive, type DatePart } from '@autopipe/core';
import { isQuantity, toDoubles } from '@autopipe/core/internal';
import { added } from '../feature.js';
import type { ColumnKind } from '../kind.js';
import { nameWords } from '../name-words.js';
import { DAY, HOURS_PER_DAY, partsFor } from './date.js';
import { isInOrder } from './number.js';

/** Seconds since 1970, from 2001 to 2039. */
const EARLIEST = 1e9;
const LATEST = 2.2e9;
const STEPS_PER_SECOND = [1, 1e3, 1e6, 1e9];
const TIME_WORD = /^(?:ts|time|timestamp|epoch|unix|date|datetime|at|created|updated)$/;
const HOUR = 3600;

/** Unix time, in seconds or finer. Amounts and account numbers can be as large, so its order or its name must say so too. */
export const epoch: ColumnKind<{ readonly perSecond: number; readonly parts: readonly DatePart[] }> = {
  name: 'epoch',
  detect({ column, profile, isTime, isMonotone }) {
    const fits = (steps: number): boolean =>
      Number(profile.min) >= EARLIEST * steps && Number(profile.max) < LATEST * steps;
    const perSecond = STEPS_PER_SECOND.find(fits);
    if (profile.colType !== 'numeric' || !isQuantity(column) || perSecond === undefined) return undefined;
    const seconds = toDoubles(column).map((value) => value / perSecond);
    const isNamedSo = isTime || nameWords(profile.name).some((word) => TIME_WORD.test(word));
    if (!isNamedSo && (profile.identifier || !isInOrder(seconds))) return undefined;
    const parts = partsFor(seconds.filter(Number.isFinite).sort()).filter(
      (part) => part === 'hour' || part === 'dayofweek',
    );
    return { role: 'number', levels: 0, isTimeAxis: true, perSecond, parts: isMonotone ? [] : parts };
  },
  prepare({ name, perSecond, parts }, names) {
    const instant = added(names, 'unix', name);
    const seconds = col(name).div(perSecond);
    const cycles = parts.map((part) => {
      const position = part === 'hour' ? seconds.div(HOUR).floor().mod(HOURS_PER_DAY) : seconds.div(DAY).floor().mod(7);
      return [added(names, part, name), position] as const;
    });
    return {
      stages: [derive({ columns: { [instant]: seconds, ...Object.fromEntries(cycles) } }, { id: `epoch:${name}` })],
      numbers: [instant],
      cycles: cycles.map(([column]) => column),
      instant,
    };
  },
  describe: ({ parts }) => `Used as Unix time${parts.length > 0 ? ', with its place in the day or the week' : ''}.`,
};
