import type { DatePart } from '@autopipe/core';

/** One part of a date or timestamp, in UTC, as a double. `year(timestamp)` would follow the session's time zone. */
export function datePartSql(part: DatePart, sql: string, type: 'date' | 'timestamp'): string {
  const seconds = type === 'date' ? `(unix_date(${sql}) * 86400D)` : `double(unix_seconds(${sql}))`;
  if (part === 'unix') return seconds;
  if (part === 'hour') return `double(floor(pmod(${seconds}, 86400D) / 3600D))`;
  const date = type === 'date' ? sql : `date_from_unix_date(int(floor(${seconds} / 86400D)))`;
  return `double(${part}(${date}))`;
}
