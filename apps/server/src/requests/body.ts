import type { IncomingMessage } from 'node:http';
import { busy, type ByteBudget } from '../budget.js';
import { tooLarge } from '../failures.js';
import type { Limits } from '../options.js';

/** A request's bytes, which count against the budget until they are released. */
export interface Body {
  readonly bytes: Buffer;
  readonly release: () => void;
}

export const NO_BODY: Body = { bytes: Buffer.alloc(0), release: () => {} };

/**
 * Reads a body within the limit and the budget. One that states its length is counted whole from the start, so that
 * what is let in can finish, and it is read into one buffer.
 */
export function readBody(
  request: IncomingMessage,
  budget: ByteBudget,
  limits: Limits,
  done: (error: Error | null, body?: Body) => void,
): void {
  const stated = Number(request.headers['content-length'] ?? 0);
  let counted = 0;
  let received = 0;
  let { bytes } = NO_BODY;

  function release(): void {
    budget.add(-counted);
    counted = 0;
  }

  function finish(error: Error | null): void {
    request.off('data', onData).off('end', onEnd).off('error', finish);
    if (error) {
      release();
      done(error);
    } else done(null, { bytes: received < bytes.length ? bytes.subarray(0, received) : bytes, release });
  }

  /** Grows the buffer to hold `needed` bytes, or refuses the request. */
  function makeRoom(needed: number): boolean {
    const size = Math.min(limits.maxBodyBytes, Math.max(needed, 2 * counted));
    const fits = needed <= limits.maxBodyBytes;
    if (!fits || !budget.hasRoom(size - counted, size)) {
      finish(fits ? busy() : tooLarge(limits));
      return false;
    }
    budget.add(size - counted);
    counted = size;
    const grown = Buffer.allocUnsafe(size);
    if (received > 0) bytes.copy(grown, 0, 0, received);
    bytes = grown;
    return true;
  }

  function onData(chunk: Buffer): void {
    if (received + chunk.length <= bytes.length || makeRoom(received + chunk.length)) {
      received += chunk.copy(bytes, received);
    }
  }

  function onEnd(): void {
    finish(null);
  }

  if (makeRoom(stated)) request.on('data', onData).on('end', onEnd).on('error', finish);
}
