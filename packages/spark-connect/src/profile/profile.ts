import { missingColumn } from '@autopipe/core/internal';
import type { Profile } from '@autopipe/profile';
import { assembleProfile, TOP_CLASSES, TOP_VALUES } from '@autopipe/profile/internal';
import { checkReading, openTable, type ClusterReadOptions } from '../table/open.js';
import { countRows } from '../table/schema.js';
import { Session } from '../transport/session.js';
import { summarize } from './summarize.js';
import { countDuplicateRows } from './totals.js';

/** Profiles a path or a `table:NAME` on a Spark cluster, by aggregation. */
export async function profileOnSpark(
  data: string,
  options: ClusterReadOptions & { readonly target?: string },
): Promise<Profile> {
  const { target, read } = options;
  checkReading(data, read);
  return Session.run(options, async (session) => {
    const table = await openTable(session, data, read);
    const names = table.fields.map(({ name }) => name);
    if (target !== undefined && !names.includes(target)) throw missingColumn(target, names);
    session.step('Profiling');
    const rows = await countRows(session, table.view);
    const [summary, duplicateRows] = await Promise.all([
      summarize(session, table, rows, ({ name }) => (name === target ? TOP_CLASSES : TOP_VALUES)),
      countDuplicateRows(session, table),
    ]);
    return assembleProfile({ ...summary, duplicateRows }, { target });
  });
}
