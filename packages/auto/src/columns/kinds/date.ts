import { dateParts, type DatePart } from '@autopipe/core';
import { added } from '../feature.js';
import type { ColumnKind } from '../kind.js';

export const date: ColumnKind<{ readonly hasTime: boolean }> = {
  name: 'date',
  detect: ({ column, profile }) =>
    profile.colType === 'temporal'
      ? { role: 'date', levels: 0, isTimeAxis: true, hasTime: column.type === 'timestamp' }
      : undefined,
  prepare({ name, hasTime }, _needs, names) {
    const parts: DatePart[] = ['year', 'month', 'day', 'dayofweek', 'unix'];
    if (hasTime) parts.push('hour');
    const outputCols = Object.fromEntries(parts.map((part) => [part, added(names, part, name)]));
    return {
      stages: [dateParts({ inputCol: name, parts, outputCols }, { id: `date:${name}` })],
      numbers: Object.values(outputCols),
      instant: outputCols.unix,
    };
  },
  describe: ({ hasTime }) =>
    `Used as its year, month, day, day of the week${hasTime ? ', hour' : ''} and elapsed time.`,
};
