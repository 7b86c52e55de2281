import { AutopipeError } from '@autopipe/core';
import { messageOf } from '@autopipe/core/internal';

const MOST_REDIRECTS = 10;

/** A signed address keeps its secret in its query, so messages and records name it without one, and without a password. */
const publicName = ({ origin, pathname }: URL): string => origin + pathname;

function request(url: URL, signal?: AbortSignal): Promise<Response> {
  const bare = new URL(url);
  bare.username = '';
  bare.password = '';
  const login = `${decodeURIComponent(url.username)}:${decodeURIComponent(url.password)}`;
  const headers = new Headers();
  if (login !== ':') headers.set('authorization', `Basic ${Buffer.from(login).toString('base64')}`);
  return fetch(bare, { headers, signal, redirect: 'manual' });
}

/** Redirects are followed here, because `fetch` would follow one to plain HTTP. */
async function* bodyOf(start: URL, signal?: AbortSignal): AsyncIterable<Uint8Array> {
  const file = publicName(start);
  let url = start;
  for (let redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
    const response = await request(url, signal);
    const { status, body, headers } = response;
    if (status === 200) {
      yield* (body ?? []) as AsyncIterable<Uint8Array>;
      return;
    }
    await body?.cancel();
    const location = headers.get('location');
    if (status < 300 || status >= 400 || location === null) {
      const message = `Cannot download ${file}: the server answered with the status ${status}.`;
      throw new AutopipeError(status === 404 ? 'not-found' : 'io-failed', message, { file });
    }
    url = new URL(location, url);
    if (url.protocol !== 'https:') throw new Error('it redirects to an address that is not https://');
  }
  throw new Error(`it redirects more than ${MOST_REDIRECTS} times`);
}

/** The file at an `https://` address, and what to call it. Nothing is fetched until the stream is read. */
export function download(address: string, signal?: AbortSignal): { name: string; stream: AsyncIterable<Uint8Array> } {
  const url = URL.parse(address);
  if (url?.protocol !== 'https:')
    throw new AutopipeError('bad-param', 'The address of the table is not a valid https:// address.');
  const name = publicName(url);
  async function* stream(from: URL): AsyncIterable<Uint8Array> {
    try {
      yield* bodyOf(from, signal);
    } catch (error) {
      if (error instanceof AutopipeError || signal?.aborted) throw error;
      // `fetch` says only that it failed, and keeps the reason as the cause.
      const reason = messageOf((error as Error).cause ?? error);
      throw new AutopipeError('io-failed', `Cannot download ${name}: ${reason}.`, { file: name });
    }
  }
  return { name, stream: stream(url) };
}
