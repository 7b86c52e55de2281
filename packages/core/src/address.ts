/** Whether a text is the address of a PostgreSQL database. */
export const isPostgresAddress = (text: string): boolean => /^postgres(?:ql)?:\/\//i.test(text);

/**
 * An address as a URL, or `undefined` if its parts cannot be told apart. An unescaped `/`, `?` or `#` in a password
 * would otherwise make the rest of the password a path or a query.
 */
export function parseAddress(address: string): URL | undefined {
  // PostgreSQL allows a user with no host.
  const url = URL.parse(address) ?? URL.parse(address.replace('@/', '@localhost/'));
  if (!url || !isPostgresAddress(address)) return url ?? undefined;
  return url.hash !== '' || (url.pathname + url.search).includes('@') ? undefined : url;
}

/** What messages, models and reports call a table's source: a database or a download has no login and no query. */
export function sourceName(source: string): string {
  if (!isPostgresAddress(source) && !/^https?:\/\//i.test(source)) return source;
  const url = parseAddress(source);
  return url ? `${url.protocol}//${url.host}${url.pathname}` : `${source.slice(0, source.indexOf(':'))}://…`;
}
