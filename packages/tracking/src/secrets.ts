const secretVariables = [
  'MLFLOW_TRACKING_TOKEN',
  'MLFLOW_TRACKING_PASSWORD',
  'OPENLINEAGE_API_KEY',
  'AWS_SECRET_ACCESS_KEY',
  'AWS_SESSION_TOKEN',
];

const HIDDEN = '[hidden]';

// A short password such as "test" is also an ordinary word, and hiding it would spoil the text around it.
const SHORTEST_SECRET = 8;

function bareUri(uri: string): string {
  const start = uri.indexOf('://') + 3;
  const rest = uri
    .slice(start)
    // The second form is a password with a raw slash in it, as AWS keys have. Digits after the colon are a port.
    .replace(/^[^/?]*@|^[^/?:@[]*:(?!\d*(?:[/?;#]|$))[^@]*@/, '')
    .replace(/\?[^=]*=.*$/, '')
    .replace(/;(?:token|password|pwd)=[^;]*/gi, '');
  return uri.slice(0, start) + rest;
}

/** The text without the credentials and query strings of its URIs, and without the values of secret variables. */
export function redact(text: string, secrets: readonly (string | undefined)[] = []): string {
  const known = [...secrets, ...secretVariables.map((name) => process.env[name])];
  return known.reduce<string>(
    (result, secret) => (secret && secret.length >= SHORTEST_SECRET ? result.replaceAll(secret, HIDDEN) : result),
    text.replace(/:\/\/[^\s"<>]+/g, bareUri),
  );
}

const secretKey =
  /(?:password|passwd|secret|(?:api|access|secret|private).?key|(?:^|[._-]|auth|access|api|session)token)$/i;

/** A param's or tag's value as it may be stored. */
export const redactValue = (key: string, value: string): string => (secretKey.test(key) ? HIDDEN : redact(value));
