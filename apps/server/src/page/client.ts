import type { Failure } from '../failures.js';

export class Refusal extends Error {
  readonly status: number;
  readonly failure: Failure;

  constructor(status: number, failure: Failure) {
    super(failure.message);
    this.status = status;
    this.failure = failure;
  }
}

/** Kept only in memory, so it is gone when the page is. */
let token = '';

export function useToken(given: string): void {
  token = given.replace(/[^!-~]/g, '');
}

/** Paths are relative, so that the page works behind a proxy's prefix. */
export async function request<Answer>(path: string, json?: string): Promise<Answer> {
  const headers = {
    ...(token && { authorization: `Bearer ${token}` }),
    ...(json && { 'content-type': 'application/json' }),
  };
  const response = await fetch(path, { method: json ? 'POST' : 'GET', headers, body: json });
  const body: unknown = await response.json();
  if (!response.ok) throw new Refusal(response.status, body as Failure);
  return body as Answer;
}
