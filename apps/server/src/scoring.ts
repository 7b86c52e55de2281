// The two routes that score: MLflow's `/invocations`, and our `/predict`.
import { isUtf8 } from 'node:buffer';
import { finished } from 'node:stream';
import type { Prediction } from '@autopipe/sdk';
import { AutopipeError, option, phrase, phraseOf } from '@autopipe/sdk/internal';
import { stringifyRecord, type LoadedModel, type Follower } from '@autopipe/sdk/internal/serving';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { JSON_TYPE } from './app.js';
import { ParseQueue, type ByteBudget } from './budget.js';
import { tooManyRows, unsupportedType } from './failures.js';
import type { Limits } from './options.js';
import { NO_BODY, readBody, type Body } from './requests/body.js';
import { csvRows } from './requests/csv.js';
import { parseJson } from './requests/json.js';
import { invocationRows, listed, type Rows } from './requests/rows.js';
import { TURN_MS, Turns, type Work } from './turns.js';

/** What a request asks for beside its predictions. */
interface AnswerOptions {
  /** MLflow's route, which takes its formats and answers with only each row's prediction. */
  readonly isInvocation: boolean;
  readonly drift: boolean;
  readonly contributions?: boolean;
  readonly class?: string;
  readonly interval?: number;
}

type Query = Readonly<Record<string, unknown>>;

/** Rows between two looks at the clock. */
const STEP = 32;

const badField = (param: string, rule: string): AutopipeError =>
  new AutopipeError('bad-param', phrase`${option(param)} must be ${rule}.`, { param });

function flagOf(query: Query, param: string, usual: boolean): boolean {
  const value = query[param];
  if (value === undefined) return usual;
  if (typeof value === 'string' && /^(true|false|1|0|)$/i.test(value)) return !/^(false|0)$/i.test(value);
  throw badField(param, 'true or false');
}

function intervalOf({ interval }: Query): number | undefined {
  if (interval === undefined || interval === null) return undefined;
  const level = typeof interval === 'string' || typeof interval === 'number' ? Number(interval) : NaN;
  if (Number.isNaN(level)) throw badField('interval', 'one number, such as 0.9');
  return level;
}

function predictOptions(query: Query): AnswerOptions {
  const className = query.class;
  if (className !== undefined && typeof className !== 'string') throw badField('class', 'one class');
  return {
    isInvocation: false,
    drift: flagOf(query, 'drift', true),
    contributions: flagOf(query, 'contributions', className !== undefined),
    class: className,
    interval: intervalOf(query),
  };
}

/** With a range, MLflow's answer is a table, which is a list of rows that all have the same fields. */
function invocationAnswer(
  { prediction, prediction_low = NaN, prediction_high = NaN }: Prediction,
  hasRange: boolean,
): unknown {
  if (!hasRange) return prediction;
  if (prediction === null) return { prediction, prediction_low: null, prediction_high: null };
  return { prediction, prediction_low, prediction_high };
}

function atRow(error: unknown, row: number): unknown {
  return error instanceof AutopipeError
    ? new AutopipeError(error.code, phrase`Row ${row}: ${phraseOf(error)}`, { ...error.details, row })
    : error;
}

/** The JSON of each row's answer, with commas between. */
function* answers(loaded: LoadedModel, source: Rows, options: AnswerOptions, limits: Limits): Work<string> {
  const { isInvocation, contributions, interval } = options;
  if (source.count > limits.maxRows) throw tooManyRows(limits, source.count);
  if (interval !== undefined) loaded.checkInterval(interval);
  const rows: object[] = [];
  const predictions: Prediction[] = [];
  for (let at = 0; at < source.count; at++) {
    if (at % STEP === STEP - 1) yield;
    try {
      rows.push(source.at(at) as object);
      predictions.push(loaded.score(rows[at], options));
    } catch (error) {
      throw atRow(error, at + 1);
    }
  }

  let text = '';
  // Explaining a row takes from microseconds to many milliseconds, so the step grows until it fills a turn.
  for (let start = 0, step = 1; start < rows.length;) {
    if (start > 0) yield;
    const began = contributions ? performance.now() : 0;
    const end = start + step;
    const explained = contributions ? loaded.explain(rows.slice(start, end), options.class) : undefined;
    const part = predictions.slice(start, end).map((scored, at) => {
      if (isInvocation) return invocationAnswer(scored, interval !== undefined);
      return explained ? { ...scored, contributions: explained[at] } : scored;
    });
    text += (start > 0 ? ',' : '') + stringifyRecord(part).slice(1, -1);
    if (!explained || performance.now() - began < TURN_MS) step = Math.min(2 * step, 16 * STEP);
    start = end;
  }

  // Only a request that is answered counts towards drift.
  for (let at = 0; options.drift && at < rows.length; at++) {
    if (at % STEP === STEP - 1) yield;
    loaded.watch(rows[at], predictions[at]);
  }
  return text;
}

function* answerJson(loaded: LoadedModel, bytes: Buffer, options: AnswerOptions, limits: Limits): Work<string> {
  const hasByteOrderMark = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
  const body = yield* parseJson(bytes.toString('utf8', hasByteOrderMark ? 3 : 0));
  if (options.isInvocation) {
    const rows = invocationRows(body, loaded.model.inputs);
    const { params } = body as { params?: Query | null };
    return yield* answerMany(
      loaded,
      rows,
      { ...options, interval: options.interval ?? intervalOf(params ?? {}) },
      limits,
    );
  }
  if (Array.isArray(body)) return yield* answerMany(loaded, listed(body), options, limits);
  return yield* answers(loaded, listed([body]), options, limits);
}

function* answerMany(loaded: LoadedModel, rows: Rows, options: AnswerOptions, limits: Limits): Work<string> {
  return `{"predictions":[${yield* answers(loaded, rows, options, limits)}]}`;
}

function formatOf({ headers }: FastifyRequest): 'json' | 'csv' {
  const { 'content-type': type = '', 'content-encoding': encoding = 'identity' } = headers;
  if (encoding !== 'identity') throw unsupportedType();
  if (type === 'application/json') return 'json';
  const [, charset = 'utf-8'] = /;\s*charset="?([^\s;"]*)/i.exec(type) ?? [];
  if (!/^utf-?8$/i.test(charset) || !/^(application\/json|text\/csv)\s*(;|$)/i.test(type)) throw unsupportedType();
  return /^text/i.test(type) ? 'csv' : 'json';
}

export function addScoring(routes: FastifyInstance, live: Follower, limits: Limits, budget: ByteBudget): void {
  const queue = new ParseQueue();

  function score(
    format: 'json' | 'csv',
    turns: Turns,
    bytes: Buffer,
    options: AnswerOptions,
  ): string | Promise<string> {
    if (!isUtf8(bytes)) throw new AutopipeError('bad-encoding', 'The body is not UTF-8.');
    const { loaded } = live;
    if (format === 'json') return turns.run(answerJson(loaded, bytes, options, limits));
    return csvRows(bytes, loaded.model, turns, limits).then((rows) =>
      turns.run(answerMany(loaded, rows, options, limits)),
    );
  }

  /** An answer counts against the budget until a client that reads slowly has taken it. */
  function counted(text: string, { raw: response }: FastifyReply): string {
    if (response.destroyed || response.req.socket.destroyed) return text;
    const size = text.length;
    budget.add(size);
    finished(response, () => budget.add(-size));
    return text;
  }

  function answer(
    request: FastifyRequest,
    reply: FastifyReply,
    optionsOf: (query: Query) => AnswerOptions,
  ): string | Promise<string> {
    const { bytes, release } = (request.body as Body | undefined) ?? NO_BODY;
    let text: string | Promise<string> = '';
    try {
      const format = formatOf(request);
      const options = optionsOf(request.query as Query);
      if (bytes.length === 0) throw new AutopipeError('bad-request', 'The body is empty.');
      const turns = new Turns(reply.raw, limits);
      void reply.type(JSON_TYPE);
      text = queue.run(
        bytes.length,
        () => score(format, turns, bytes, options),
        () => turns.signal,
      );
      return typeof text === 'string' ? text : text.then((whole) => counted(whole, reply)).finally(release);
    } finally {
      if (typeof text === 'string') release();
    }
  }

  // The parser is for these two routes only, whose handler is sure to release what it has counted.
  routes.removeAllContentTypeParsers();
  void routes.register((scope, _options, done) => {
    scope.addContentTypeParser(['application/json', 'text/csv'], (request, _payload, parsed) =>
      readBody(request.raw, budget, limits, parsed),
    );
    scope.post('/invocations', (request, reply) =>
      answer(request, reply, (query) => ({ isInvocation: true, drift: true, interval: intervalOf(query) })),
    );
    scope.post('/predict', (request, reply) => answer(request, reply, predictOptions));
    done();
  });
}
