// Files on the cluster's file system. Spark Connect has no calls for them, so they are read and written as tables.
import { randomUUID } from 'node:crypto';
import { AutopipeError } from '@autopipe/core';
import { messageOf, option, phrase } from '@autopipe/core/internal';
import { Binary, Table, tableToIPC, vectorFromArray } from 'apache-arrow';
import { saveModes, sourceRelation, sqlRelation, type Options } from '../transport/messages.js';
import type { Session } from '../transport/session.js';

export const withoutEndSlash = (path: string): string => path.replace(/(?<=[^/:])\/+$/, '');

/** Spark takes any path that it reads for a pattern. */
export const literalPath = (path: string): string => path.replace(/[\\{}[\]*?]/g, '\\$&');

/** A view with the `path` and `content` of each file that matches, or `undefined` if none does. */
export async function filesView(session: Session, pattern: string, options: Options = {}): Promise<string | undefined> {
  try {
    return await session.view(sourceRelation('binaryFile', pattern, { recursiveFileLookup: 'true', ...options }));
  } catch (error) {
    if (error instanceof AutopipeError && error.code === 'not-found') return undefined;
    throw error;
  }
}

/** The files below a scratch folder, by their paths within it. */
export async function download(session: Session, folder: string): Promise<Map<string, Uint8Array>> {
  const view = await filesView(session, literalPath(folder));
  const rows = view ? await session.query<[string, Uint8Array]>(`SELECT path, content FROM ${view}`) : [];
  const marker = `${folder.slice(folder.lastIndexOf('/'))}/`;
  return new Map(rows.map(([path, content]) => [path.slice(path.lastIndexOf(marker) + marker.length), content]));
}

/**
 * Adds a file to a folder, under a name that Spark picks. The text format writes a value's bytes as they are and then
 * a separator, so the last byte is sent as that. It must be ASCII, as it is in JSON and in Parquet.
 */
export async function upload(session: Session, folder: string, bytes: Uint8Array): Promise<void> {
  const data = tableToIPC(new Table({ value: vectorFromArray([bytes.subarray(0, -1)], new Binary()) }), 'stream');
  const view = await session.view({ local: { data } });
  const options = { lineSep: String.fromCharCode(bytes[bytes.length - 1]), compression: 'none' };
  const input = sqlRelation(`SELECT string(value) FROM ${view}`);
  await session.command({ write: { input, format: 'text', path: folder, mode: saveModes.append, options } });
}

/** What PySpark calls to clear a path before it saves a pipeline there. It is the protocol's only way to delete. */
async function removeFolder(session: Session, path: string): Promise<void> {
  const methods = [{ name: 'handleOverwrite', args: [{ value: { string: path } }, { value: { boolean: true } }] }];
  try {
    await session.command({ ml: { fetch: { object: { text: '______ML_CONNECT_HELPER______' }, methods } } });
  } catch (error) {
    throw new AutopipeError('service-failed', `Delete ${path} yourself. ${messageOf(error)}`);
  }
}

/** Gives a new path each time. */
export type Scratch = () => string;

/** Makes a folder that goes when the job ends, and proves that it works before anything is fitted. */
export async function openScratch(session: Session): Promise<Scratch> {
  const warehouse = async (): Promise<string | undefined> =>
    (await session.call('Config', { action: { get: { texts: ['spark.sql.warehouse.dir'] } } })).pairs?.[0].value;
  const parent = withoutEndSlash(session.scratch ?? (await warehouse()) ?? '');
  if (parent === '') {
    throw new AutopipeError('bad-param', phrase`Name a folder that the cluster shares with ${option('scratch')}.`, {
      param: 'scratch',
    });
  }
  const root = `${parent}/autopipe-${randomUUID()}`;
  const next = (): string => `${root}/${randomUUID()}`;
  const probe = next();
  session.atEnd((closing) => removeFolder(closing, root));
  try {
    await upload(session, probe, new TextEncoder().encode('probe'));
    if ((await download(session, probe)).size === 0) {
      throw new Error('What an executor wrote there, the driver cannot see.');
    }
  } catch (error) {
    session.signal.throwIfAborted();
    const advice = phrase`Name a folder that the driver and every executor can write to with ${option('scratch')}.`;
    throw new AutopipeError(
      'service-failed',
      phrase`${parent} cannot serve as the scratch folder. ${messageOf(error)} ${advice}`,
      { param: 'scratch' },
    );
  }
  return next;
}
