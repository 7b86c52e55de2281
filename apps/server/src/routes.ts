// What clients may rely on. routes.test.ts holds the server and its OpenAPI document to this list.

interface Route {
  readonly method: 'GET' | 'POST';
  readonly path: string;
  /** The fields that its query takes. */
  readonly query?: readonly string[];
  /** It needs no token: probes carry none, and the page holds nothing of the model. */
  readonly isOpen?: boolean;
}

export const routeList: readonly Route[] = [
  { method: 'POST', path: '/invocations', query: ['interval'] },
  { method: 'POST', path: '/predict', query: ['contributions', 'class', 'drift', 'interval'] },
  { method: 'GET', path: '/', isOpen: true },
  { method: 'GET', path: '/model' },
  { method: 'GET', path: '/drift' },
  { method: 'GET', path: '/metrics' },
  { method: 'GET', path: '/openapi.json' },
  { method: 'GET', path: '/ping', isOpen: true },
  { method: 'GET', path: '/health', isOpen: true },
  { method: 'GET', path: '/version', isOpen: true },
];

/** A line for each route and for each field of its query, so that adding one changes no other line. */
export const routeLines = (): string[] =>
  routeList.flatMap(({ method, path, query = [] }) => [
    `${method} ${path}`,
    ...query.map((field) => `${method} ${path}?${field}`),
  ]);
