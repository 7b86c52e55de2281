import type { Http } from './http.js';

/** The REST API of a tracking server or a registry. */
export class Api {
  readonly #http: Http;
  readonly #base: string;

  constructor(http: Http, server: string) {
    this.#http = http;
    this.#base = `${server}/api/2.0/mlflow/`;
  }

  /** The fields go in the query of a GET, and otherwise in the body. */
  call<T = unknown>(method: 'GET' | 'POST' | 'PATCH' | 'DELETE', path: string, fields: object): Promise<T> {
    if (method !== 'GET') return this.#http.json(method, this.#base + path, fields);
    const given = Object.entries(fields).filter(([, value]) => value !== undefined);
    const query = new URLSearchParams(given.map(([key, value]) => [key, String(value)]));
    return this.#http.json(method, `${this.#base}${path}?${query.toString()}`);
  }

  /** The items in the field `list` of every page. */
  async *pages<Item>(method: 'GET' | 'POST', path: string, fields: object, list: string): AsyncIterable<Item> {
    let token: string | undefined;
    do {
      const page = await this.call<Record<string, unknown>>(method, path, { ...fields, page_token: token });
      yield* (page[list] ?? []) as Item[];
      token = page.next_page_token as string | undefined;
    } while (token);
  }
}
