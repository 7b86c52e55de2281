import type { FollowOptions } from '@autopipe/sdk';
import { AutopipeError } from '@autopipe/sdk/internal';

export interface ListenOptions {
  /** Default 127.0.0.1. Any address but a loopback one needs `token` or `allowAnonymous`. */
  readonly host?: string;
  /** 0 takes any free port. */
  readonly port?: number;
  /** The bearer token that clients must send. By default, `AUTOPIPE_TOKEN`. */
  readonly token?: string;
  readonly allowAnonymous?: boolean;
}

export interface Limits {
  /** Default 16 MiB. */
  readonly maxBodyBytes: number;
  /** In one request. Default 100,000. */
  readonly maxRows: number;
  /** For a request to arrive, and again for it to be scored. Default 30. */
  readonly timeoutSeconds: number;
}

export interface ServeOptions extends ListenOptions, Partial<Limits>, FollowOptions {
  /** Default `info`. `debug` adds a line for each request. */
  readonly logLevel?: 'debug' | 'info' | 'warn' | 'error' | 'silent';
  /** Takes the log, as JSON lines. By default, standard error. */
  readonly log?: { write(line: string): void };
}

export function limitsOf({
  maxBodyBytes = 16 * 2 ** 20,
  maxRows = 100_000,
  timeoutSeconds = 30,
}: Partial<Limits>): Limits {
  const limits = { maxBodyBytes: Math.ceil(maxBodyBytes), maxRows, timeoutSeconds };
  // A longer body would not fit in a string, and a longer time not in a timer.
  const most = { maxBodyBytes: 500 * 2 ** 20, maxRows: 100_000_000, timeoutSeconds: 86_400 };
  for (const param of ['maxBodyBytes', 'maxRows', 'timeoutSeconds'] as const) {
    if (!(limits[param] > 0 && limits[param] <= most[param])) {
      throw new AutopipeError('bad-param', `The limit ${param} must be above 0 and at most ${most[param]}.`, { param });
    }
  }
  return limits;
}
