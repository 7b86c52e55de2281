import type { ErrorRecord } from '../errors.js';

export const POOL_WORKER = 'autopipe-pool';

export interface Request {
  readonly module: string;
  readonly name: string;
  readonly input: unknown;
}

export type Reply =
  | { readonly kind: 'progress'; readonly done: number; readonly total: number }
  | { readonly kind: 'done'; readonly output: unknown }
  | { readonly kind: 'failed'; readonly error: ErrorRecord };
