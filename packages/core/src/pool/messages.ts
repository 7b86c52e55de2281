import type { ErrorRecord } from '../errors.js';

export const POOL_WORKER = 'autopipe-pool';

export interface Request {
  readonly module: string;
  /** Without a name, the module is only loaded, and there is no reply. */
  readonly name?: string;
  readonly input?: unknown;
}

export type Reply =
  | { readonly kind: 'progress'; readonly done: number; readonly total: number }
  | { readonly kind: 'done'; readonly output: unknown }
  | { readonly kind: 'failed'; readonly error: ErrorRecord };
