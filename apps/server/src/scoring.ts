// The two routes that score: MLflow's `/invocations`, and our `/predict`.
import { isUtf8 } from 'node:buffer';
import type { Prediction } from '@autopipe/sdk';
import { AutopipeError, counted, quote } from '@autopipe/sdk/internal';
import { stringifyRecord, type Edition, type Follower } from '@autopipe/sdk/internal/serving';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { JSON_TYPE } from './app.js';
import { unsupportedType } from './failures.js';
import type { Limits } from './options.js';
import { csvRows } from './requests/csv.js';
import { parseJson } from './requests/json.js';
import { invocationRows, listed, type Rows } from './requests/rows.js';
import { inTurns, TURN_MS, type Work } from './turns.js';

interface Wishes {
  /** MLflow's answer: only each row's prediction. */
  readonly bare: boolean;
  readonly drift: boolean;
  readonly contributions?: boolean;
  readonly class?: string;
}

/** Rows between two looks at the clock. */
const STEP = 32;
const INVOCATION: Wishes = { bare: true, drift: true };

function wishesOf(query: Readonly<Record<string, unknown>>): Wishes {
  const flag = (param: string, usual: boolean): boolean => {
    const value = query[param];
    if (value === undefined) return usual;
    if (typeof value === 'string' && /^(true|false|1|0|)$/i.test(value)) return !/^(false|0)$/i.test(value);
    throw new AutopipeError('bad-param', `${quote(param)} must be true or false.`, { param });
  };
  const className = query.class;
  if (className !== undefined && typeof className !== 'string') throw new AutopipeError('bad-param', 'Name one class.');
  return {
    bare: false,
    drift: flag('drift', true),
    contributions: flag('contributions', className !== undefined),
    class: className,
  };
}

function atRow(error: unknown, row: number): unknown {
  return error instanceof AutopipeError
    ? new AutopipeError(error.code, `Row ${row}: ${error.message}`, { ...error.details, row })
    : error;
}

/** The JSON of each row's answer, with commas between. */
function* answers(edition: Edition, source: Rows, wishes: Wishes, { maxRows }: Limits): Work<string> {
  if (source.count > maxRows) {
    throw new AutopipeError(
      'limit-exceeded',
      `The request has ${counted(source.count, 'row')}, and the limit is ${counted(maxRows, 'row')}. Send fewer at a time.`,
    );
  }
  const rows: object[] = [];
  const predictions: Prediction[] = [];
  for (let at = 0; at < source.count; at++) {
    if (at % STEP === STEP - 1) yield;
    try {
      rows.push(source.at(at) as object);
      predictions.push(edition.score(rows[at]));
    } catch (error) {
      throw atRow(error, at + 1);
    }
  }

  let text = '';
  // Explaining a row takes from microseconds to many milliseconds, so the step grows until it fills a turn.
  for (let start = 0, step = 1; start < rows.length;) {
    if (start > 0) yield;
    const began = wishes.contributions ? performance.now() : 0;
    const end = start + step;
    const explained = wishes.contributions ? edition.explain(rows.slice(start, end), wishes.class) : undefined;
    const part = predictions
      .slice(start, end)
      .map((scored, at) =>
        wishes.bare ? scored.prediction : explained ? { ...scored, contributions: explained[at] } : scored,
      );
    text += (start > 0 ? ',' : '') + stringifyRecord(part).slice(1, -1);
    if (!explained || performance.now() - began < TURN_MS) step = Math.min(2 * step, 16 * STEP);
    start = end;
  }

  // Only a request that is answered counts towards drift.
  for (let at = 0; wishes.drift && at < rows.length; at++) {
    if (at % STEP === STEP - 1) yield;
    edition.watch(rows[at], predictions[at]);
  }
  return text;
}

function* answerJson(edition: Edition, bytes: Buffer, wishes: Wishes, limits: Limits): Work<string> {
  const body = yield* parseJson(
    bytes.toString('utf8', bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? 3 : 0),
  );
  if (!wishes.bare && !Array.isArray(body)) return yield* answers(edition, listed([body]), wishes, limits);
  return yield* answerMany(
    edition,
    wishes.bare ? invocationRows(body, edition.model.inputs) : listed(body as unknown[]),
    wishes,
    limits,
  );
}

function* answerMany(edition: Edition, rows: Rows, wishes: Wishes, limits: Limits): Work<string> {
  return `{"predictions":[${yield* answers(edition, rows, wishes, limits)}]}`;
}

function formatOf({ headers }: FastifyRequest): 'json' | 'csv' {
  const { 'content-type': type = '', 'content-encoding': encoding = 'identity' } = headers;
  if (encoding !== 'identity') throw unsupportedType();
  if (type === 'application/json') return 'json';
  const [, charset = 'utf-8'] = /;\s*charset="?([^\s;"]*)/i.exec(type) ?? [];
  if (!/^utf-?8$/i.test(charset) || !/^(application\/json|text\/csv)\s*(;|$)/i.test(type)) throw unsupportedType();
  return /^text/i.test(type) ? 'csv' : 'json';
}

export function addScoring(routes: FastifyInstance, live: Follower, limits: Limits): void {
  routes.removeAllContentTypeParsers();
  routes.addContentTypeParser(['application/json', 'text/csv'], { parseAs: 'buffer' }, (_request, body, done) =>
    done(null, body),
  );

  function answer(request: FastifyRequest, reply: FastifyReply, wishes: Wishes): string | Promise<string> {
    const format = formatOf(request);
    const bytes = request.body as Buffer | undefined;
    if (!bytes?.length) throw new AutopipeError('bad-request', 'The body is empty.');
    if (!isUtf8(bytes)) throw new AutopipeError('bad-encoding', 'The body is not UTF-8.');
    const { edition } = live;
    const isAbandoned = (): boolean => request.socket.destroyed;
    void reply.type(JSON_TYPE);
    if (format === 'json') return inTurns(answerJson(edition, bytes, wishes, limits), limits, isAbandoned);
    return csvRows(bytes, edition.model).then((rows) =>
      inTurns(answerMany(edition, rows, wishes, limits), limits, isAbandoned),
    );
  }

  routes.post('/invocations', (request, reply) => answer(request, reply, INVOCATION));
  routes.post('/predict', (request, reply) =>
    answer(request, reply, wishesOf(request.query as Record<string, unknown>)),
  );
}
