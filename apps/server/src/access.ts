// Who may reach the server.
import { createHash, timingSafeEqual } from 'node:crypto';
import { BlockList, isIP } from 'node:net';
import { AutopipeError, option, phrase, quote } from '@autopipe/sdk/internal';
import type { ListenOptions } from './options.js';

export interface Access {
  readonly host: string;
  readonly token: string | undefined;
}

function isLoopback(host: string): boolean {
  const loopback = new BlockList();
  loopback.addSubnet('127.0.0.0', 8);
  loopback.addAddress('::1', 'ipv6');
  return (
    host.toLowerCase() === 'localhost' || (isIP(host) > 0 && loopback.check(host, isIP(host) === 6 ? 'ipv6' : 'ipv4'))
  );
}

export function accessOf({
  host = '127.0.0.1',
  token = process.env.AUTOPIPE_TOKEN,
  allowAnonymous,
}: ListenOptions): Access {
  // An empty token is mostly a variable that was not set, and must not leave the server open.
  if (token !== undefined && !/^[!-~]+$/.test(token)) {
    throw new AutopipeError('bad-param', 'The token must be printable ASCII with no spaces, and not empty.', {
      param: 'token',
    });
  }
  if (token === undefined && !allowAnonymous && !isLoopback(host)) {
    const message = phrase`On ${quote(host)} other machines could use the model. Set AUTOPIPE_TOKEN, or pass ${option('allowAnonymous', true)}.`;
    throw new AutopipeError('bad-param', message, { param: 'host' });
  }
  return { host, token };
}

/** Origins as a browser sends them: a scheme, a host and perhaps a port. */
export function originsOf(given: string | readonly string[] = []): string[] {
  return [given].flat().map((text) => {
    if (text === '*') return text;
    const url = URL.canParse(text) ? new URL(text) : undefined;
    const origin = url?.host && !url.host.includes('*') ? `${url.protocol}//${url.host}` : undefined;
    if (origin !== undefined && [origin, `${origin}/`].includes(url?.href ?? '')) return origin;
    const message = phrase`${option('cors')} takes an origin with no path, such as https://app.example.com, or * for any. ${quote(text)} is neither.`;
    throw new AutopipeError('bad-param', message, { param: 'cors' });
  });
}

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

/** Checks an Authorization header. Digests are compared, so that the time tells nothing of the token's length either. */
export function bearerCheck(token: string): (header: string | undefined) => boolean {
  const expected = digest(token);
  return (header = '') => timingSafeEqual(digest(/^bearer +(\S+)$/i.exec(header)?.[1] ?? ''), expected);
}
