import type { FollowOptions } from '@autopipe/sdk';
import { AutopipeError, option, phrase } from '@autopipe/sdk/internal';

export interface ListenOptions {
  /** Default 127.0.0.1. Any address but a loopback one needs `token` or `allowAnonymous`. */
  readonly host?: string;
  /** 0 takes any free port. */
  readonly port?: number;
  /** The bearer token that clients must send. By default, `AUTOPIPE_TOKEN`. */
  readonly token?: string;
  /** Listens beyond this machine although there is no token. */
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
  /**
   * The bodies and answers that the server holds at one time. A request beyond it gets a 503 with `Retry-After`.
   * Default 64 MiB, or `maxBodyBytes` if that is more.
   */
  readonly maxBytesInFlight?: number;
  /** The origins whose pages may call the server, such as `https://app.example.com`, or `*` for any. By default, none. */
  readonly cors?: string | readonly string[];
  /** Default `info`. `debug` adds a line for each request. */
  readonly logLevel?: 'debug' | 'info' | 'warn' | 'error' | 'silent';
  /** Takes the log, as JSON lines. By default, standard error. */
  readonly log?: { write(line: string): void };
}

const limitAdvice = (param: keyof Limits, most: number): ReturnType<typeof phrase> =>
  param === 'maxBodyBytes'
    ? [`The limit on a body must be above 0 and at most ${most / 2 ** 20} MB.`]
    : phrase`${option(param)} must be above 0 and at most ${most}.`;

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
      throw new AutopipeError('bad-param', limitAdvice(param, most[param]), { param });
    }
  }
  return limits;
}
