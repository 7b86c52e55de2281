// Spark's ML stages trip on some column names, so on the cluster those go by an alias.
import { sqlName } from '@autopipe/spark-model/internal';

const AWKWARD = /^$|^\*$|[.`]|__THIS__|_autopipe_/;

/** The name that a column has on the cluster. */
export const aliasOf = (name: string): string =>
  AWKWARD.test(name) ? `_autopipe_x${Buffer.from(name).toString('hex')}_` : name;

/** SQL for a column of a table whose names are aliases. */
export const columnSql = (name: string): string => sqlName(aliasOf(name));

/** One of Spark's messages, with the names that the user knows. */
export const withUserNames = (message: string): string =>
  message.replace(/_autopipe_x([\da-f]*)_/g, (_, hex: string) => Buffer.from(hex, 'hex').toString());
