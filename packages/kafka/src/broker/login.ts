// Logging in to the brokers. An OAuth token expires, so it is fetched again for each login.
import { readFile } from 'node:fs/promises';
import { AutopipeError } from '@autopipe/core';
import { messageOf, option, phrase, type Phrase } from '@autopipe/core/internal';
import type { BaseOptions } from '@platformatic/kafka';
import type { SaslOptions } from '../kafka-options.js';

type ClientCredentials = Extract<SaslOptions, { tokenUrl: string }>;
type TokenSource = () => string | Promise<string>;

const TIMEOUT_MS = 10_000;
/** The client logs in again at 80% of a token's life, and must then be given a new one. */
const REUSED_SHARE_OF_LIFE = 0.5;

const refused = (message: string | Phrase): AutopipeError => new AutopipeError('service-failed', message);

async function tokenIn(file: string): Promise<string> {
  const text = await readFile(file, 'utf8').catch((error: unknown) => {
    throw refused(phrase`The file of ${option('sasl.tokenFile')} cannot be read: ${messageOf(error)}.`);
  });
  // It may be in the middle of being rewritten, so this is tried again.
  if (text.trim() === '') throw new Error(`The token file ${file} is empty.`);
  return text.trim();
}

interface Grant {
  readonly access_token?: unknown;
  readonly expires_in?: unknown;
  readonly error?: unknown;
}

/** The client credentials grant of RFC 6749. An outage is a plain error, which the stream outlasts. */
async function requestToken({ tokenUrl, clientId, clientSecret, scope }: ClientCredentials): Promise<[string, number]> {
  const login = Buffer.from(`${encodeURIComponent(clientId)}:${encodeURIComponent(clientSecret)}`).toString('base64');
  const body = new URLSearchParams({ grant_type: 'client_credentials' });
  if (scope !== undefined) body.set('scope', scope);
  const endpoint = `The token endpoint ${new URL(tokenUrl).origin}`;
  const response = await fetch(tokenUrl, {
    method: 'POST',
    headers: { authorization: `Basic ${login}`, accept: 'application/json' },
    body,
    redirect: 'manual',
    signal: AbortSignal.timeout(TIMEOUT_MS),
  }).catch((error: unknown) => {
    throw new Error(`${endpoint} cannot be reached (${messageOf((error as Error).cause ?? error)}).`);
  });
  const grant = ((await response.json().catch(() => null)) ?? {}) as Grant;
  if (response.ok && typeof grant.access_token === 'string') return [grant.access_token, Number(grant.expires_in ?? 0)];
  if (response.status >= 500 || response.status === 429) throw new Error(`${endpoint} answered ${response.status}.`);
  // Only the standard code is repeated: the rest may echo the secret.
  const code = typeof grant.error === 'string' && /^[a-z_]{1,40}$/.test(grant.error) ? `, ${grant.error}` : '';
  throw refused(`${endpoint} gave no token (${response.status}${code}). Check the client's id, secret and scope.`);
}

function grantedTokens(credentials: ClientCredentials): TokenSource {
  const url = URL.canParse(credentials.tokenUrl) ? new URL(credentials.tokenUrl) : undefined;
  const isLoopback = /^(localhost|127(\.\d+){3}|\[::1\])$/.test(url?.hostname ?? '');
  if (!url || url.username || !(url.protocol === 'https:' || (url.protocol === 'http:' && isLoopback))) {
    const message = phrase`${option('sasl.tokenUrl')} is sent the client's secret, so it must be an https:// address, with no login in it.`;
    throw new AutopipeError('bad-param', message, { param: 'sasl' });
  }
  let current: Promise<string> | undefined;
  let renewAt = 0;
  async function renew(): Promise<string> {
    // Logins that come meanwhile share this request.
    renewAt = Infinity;
    const [token, seconds] = await requestToken(credentials).finally(() => (renewAt = 0));
    renewAt = Date.now() + 1000 * REUSED_SHARE_OF_LIFE * seconds;
    return token;
  }
  return () => {
    if (!current || Date.now() >= renewAt) current = renew();
    return current;
  };
}

/** When a JWT expires, in milliseconds. NaN for any other token. */
function expiryOf(token: string): number {
  try {
    const claims = JSON.parse(Buffer.from(token.split('.')[1], 'base64url').toString()) as { exp?: unknown };
    return 1000 * Number(claims.exp);
  } catch {
    return NaN;
  }
}

function tokenRefusal(token: string, isFixed: boolean): AutopipeError {
  const expiry = new Date(expiryOf(token));
  if (!(expiry.getTime() <= Date.now())) {
    return refused(
      "Kafka refused the OAuth token. Check that it is current, and its issuer, audience and scope against the broker's settings.",
    );
  }
  const advice = isFixed
    ? phrase`A token that is given once cannot be renewed: pass ${option('sasl.tokenFile')}, or client credentials with ${option('sasl.tokenUrl')}.`
    : "Check whatever renews it, and this machine's clock.";
  return refused(phrase`Kafka refused the OAuth token, which expired at ${expiry.toISOString()}. ${advice}`);
}

function tokenSource(sasl: Extract<SaslOptions, { mechanism: 'OAUTHBEARER' }>): TokenSource {
  if ('tokenFile' in sasl) return () => tokenIn(sasl.tokenFile);
  if ('tokenUrl' in sasl) return grantedTokens(sasl);
  const { token } = sasl;
  return typeof token === 'string' ? () => token : token;
}

export function saslSettings(sasl: SaslOptions): NonNullable<BaseOptions['sasl']> {
  if (sasl.mechanism !== 'OAUTHBEARER') return sasl;
  const source = tokenSource(sasl);
  const isFixed = 'token' in sasl && typeof sasl.token === 'string';
  let latest = '';
  return {
    ...sasl,
    token: async () => (latest = await source()),
    // A broker refuses a token with a challenge and no error, which the client would take for a success.
    authBytesValidator: (challenge, done) =>
      challenge.length > 0 ? done(tokenRefusal(latest, isFixed)) : done(null, challenge),
  };
}
