import { AutopipeError } from '@autopipe/core';
import { messageOf, quote } from '@autopipe/core/internal';

const secretVariables = [
  'MLFLOW_TRACKING_TOKEN',
  'MLFLOW_TRACKING_PASSWORD',
  'OPENLINEAGE_API_KEY',
  'AWS_SECRET_ACCESS_KEY',
  'AWS_SESSION_TOKEN',
  'PGPASSWORD',
  'SPARK_CONNECT_AUTHENTICATE_TOKEN',
];

const HIDDEN = '[hidden]';

// A short password such as "test" is also an ordinary word, and hiding it would spoil the text around it.
const SHORTEST_SECRET = 8;

/** From its `://` on. Azure's container, which looks like a login, is taken apart. */
const URI = /:\/\/((?<=\b(?:abfs|wasb)s?:\/\/)[\w-]+@)?([^\s"<>]+)/g;
/** As in `host=db password='a b'`, or in a query string that lost its start with a login. */
const PASSWORD_SETTING = /(\b(?:ssl)?password=)(?:'[^']*'|[^\s&;"]+)/gi;

/** A database's address is often pasted with its password unescaped, so that may hold any character. */
const withoutDatabaseLogin = (text: string): string =>
  text.replace(/\b(postgres(?:ql)?:\/\/)[^\s:/@]*:(?!\d+(?:\/[\w-]*)?(?:\?\w+=|[\s"]|[.,:]?$|[.,:]\s))[^\n]*@/gi, '$1');

function bareUri(_uri: string, container: string | undefined, address: string): string {
  const rest = address
    // The second form is a password with a raw slash in it, as AWS keys have. Digits after the colon are a port.
    .replace(/^[^/?]*@|^[^/?:@[]*:(?!\d*(?:[/?;#]|$))[^@]*@/, '')
    .replace(/\?[^=]*=.*$/, '')
    .replace(/;(?:token|password|pwd)=[^;]*/gi, '');
  return `://${container ?? ''}${rest}`;
}

/** The text without the credentials and query strings of its URIs, and without the values of secret variables. */
export function redact(text: string, secrets: readonly (string | undefined)[] = []): string {
  const known = [...secrets, ...secretVariables.map((name) => process.env[name])];
  return known.reduce<string>(
    (result, secret) => (secret && secret.length >= SHORTEST_SECRET ? result.replaceAll(secret, HIDDEN) : result),
    withoutDatabaseLogin(text).replace(URI, bareUri).replace(PASSWORD_SETTING, `$1${HIDDEN}`),
  );
}

const secretKey =
  /(?:password|passwd|secret|(?:api|access|secret|private).?key|(?:^|[._-]|auth|access|api|session)token)$/i;

/** A param's or tag's value as it may be stored. */
export const redactValue = (key: string, value: string): string => (secretKey.test(key) ? HIDDEN : redact(value));

/** These say that a service or a file failed, and repeat nothing of the data. */
const codesWithoutData = ['not-found', 'not-registered', 'io-failed', 'disk-full', 'read-only', 'missing-column'];

/**
 * Why a job failed, as a run or a lineage event may keep it. A message about a row may repeat any of that row, so
 * only the place is kept. Others quote the values that they speak of.
 */
export function recordedMessage(error: unknown): string {
  if (!(error instanceof AutopipeError) || codesWithoutData.includes(error.code)) return redact(messageOf(error));
  const { row, column } = error.details;
  const named = column === undefined ? undefined : quote(column);
  if (row !== undefined || error.code === 'bad-value') {
    const place = [row === undefined ? '' : ` in row ${row}`, named === undefined ? '' : ` in the column ${named}`];
    return `The data was refused${place.filter(Boolean).join(',')} (${error.code}).`;
  }
  return redact(error.message).replace(/"(?:[^"\\]|\\.)*"/g, (quoted) => (quoted === named ? quoted : HIDDEN));
}
