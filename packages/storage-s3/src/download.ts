// A download that goes on from where it broke off, and only ever with the same object.
import { setTimeout as sleep } from 'node:timers/promises';
import { AutopipeError } from '@autopipe/core';
import type { ByteRange } from '@autopipe/storage';
import type { Connection } from './client.js';
import { explain, isConnectionFailure, statusOf } from './explain.js';
import { parseUri } from './uri.js';

/** Attempts in a row that may bring nothing. More would ride out a longer outage, and report a lasting one later. */
const MOST_FRUITLESS_ATTEMPTS = 5;
const FIRST_PAUSE_MS = 100;

/** The ETag that each URI had when it was first met. Whatever is read under one of these must still have it. */
export type Versions = Map<string, string>;

const changed = (file: string): AutopipeError =>
  new AutopipeError('changed-file', `${file} was replaced while it was being read. Read it again.`, { file });

/** The ETag is compared here as well, for a compatible server that ignores `If-Match`. */
export function checkVersion(versions: Versions, uri: string, etag: string | undefined): void {
  if (etag === undefined) return;
  if ((versions.get(uri) ?? etag) !== etag) throw changed(uri);
  versions.set(uri, etag);
}

/** HTTP has no empty range, so one asks for a byte. */
function rangeHeader(start: number, end: number): string | undefined {
  if (end !== Infinity) return `bytes=${start}-${Math.max(start, end - 1)}`;
  return start > 0 ? `bytes=${start}-` : undefined;
}

/** What one request brings of the bytes from `start` up to `end`. */
async function* attempt(
  { sdk, client }: Connection,
  uri: string,
  { start, end }: Required<ByteRange>,
  versions: Versions,
): AsyncIterable<Uint8Array> {
  const request = { ...parseUri(uri), Range: rangeHeader(start, end), IfMatch: versions.get(uri) };
  const { Body, ETag, ContentRange } = await client.send(new sdk.GetObjectCommand(request));
  // A server that ignores the range sends the object from its start.
  let position = Number(/^bytes (\d+)-/.exec(ContentRange ?? '')?.[1] ?? 0);
  checkVersion(versions, uri, ETag);
  for await (const chunk of (Body ?? []) as AsyncIterable<Uint8Array>) {
    const wanted = chunk.subarray(Math.max(0, start - position), Math.max(0, end - position));
    position += chunk.length;
    if (wanted.length > 0) yield wanted;
    if (position > end) return;
  }
}

export async function* download(
  connection: Connection,
  uri: string,
  { start, end = Infinity }: ByteRange,
  versions: Versions,
): AsyncIterable<Uint8Array> {
  let position = start;
  for (let fruitless = 0; ; fruitless++) {
    try {
      for await (const chunk of attempt(connection, uri, { start: position, end }, versions)) {
        position += chunk.length;
        fruitless = 0;
        yield chunk;
      }
      return;
    } catch (error) {
      const status = statusOf(error);
      // The range starts at or past the object's end.
      if (status === 416) return;
      if (status === 412) throw changed(uri);
      // Without an ETag there is no telling that the rest is the same object's.
      const mayPass = isConnectionFailure(error) || (status ?? 0) >= 500;
      if (!versions.has(uri) || !mayPass || fruitless >= MOST_FRUITLESS_ATTEMPTS) throw explain(error, 'read', uri);
    }
    await sleep(FIRST_PAUSE_MS * 2 ** fruitless);
  }
}
