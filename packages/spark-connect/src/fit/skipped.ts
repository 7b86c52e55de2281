import { counted } from '@autopipe/core/internal';
import { countRows } from '../table/schema.js';
import type { Session } from '../transport/session.js';
import type { CheckedPipeline, RemotePipeline } from './fitter.js';

/** Spark drops rows for `handleInvalid: 'skip'` without a word, so they are counted. `view` has `rows` rows. */
export async function warnOfSkipped(
  session: Session,
  { stages }: CheckedPipeline,
  fitted: RemotePipeline,
  view: string,
  rows: number,
): Promise<void> {
  if (!stages.some(({ params }) => params.handleInvalid === 'skip')) return;
  const count = rows - (await countRows(session, await fitted.transform(view)));
  if (count > 0) {
    session.warn({ code: 'skipped', count, message: `Skipped ${counted(count, 'row')} with an invalid value.` });
  }
}
