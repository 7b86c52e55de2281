// The orders of events that a real server cannot be made to produce. interop/spark-connect has the real one.
import { promisify } from 'node:util';
import { Server, ServerCredentials, status } from '@grpc/grpc-js';
import { expect, onTestFinished, test } from 'vitest';
import { service } from './channel.js';
import { Session } from './session.js';

const TOKEN = 'a-secret-token';
const command = { ml: { delete: { models: [] } } };

/** A loopback server that answers the streams in turn by `script`, and lists every call. */
async function scripted(script, version = '4.0.0') {
  const calls = [];
  const unary =
    (name, answer = {}) =>
    (call, reply) => (calls.push({ name, ...call.request }), reply(null, answer));
  const stream = (name) => (call) => (calls.push({ name, ...call.request }), script.shift()(call));
  const server = new Server();
  server.addService(service(), {
    AnalyzePlan: unary('AnalyzePlan', { version: { text: version }, serverSession: 'first' }),
    ...Object.fromEntries(
      ['Config', 'Interrupt', 'ReleaseExecute', 'ReleaseSession'].map((name) => [name, unary(name)]),
    ),
    ExecutePlan: stream('ExecutePlan'),
    ReattachExecute: stream('ReattachExecute'),
  });
  const port = await promisify(server.bindAsync.bind(server))('127.0.0.1:0', ServerCredentials.createInsecure());
  onTestFinished(() => server.forceShutdown());
  const named = (pattern) => calls.filter(({ name }) => pattern.test(name));
  return { engine: `sc://127.0.0.1:${port}/;token=${TOKEN}`, named, stop: () => server.forceShutdown() };
}

const fails = (code, details) => (call) => call.emit('error', { code, details });
const ends =
  (...responses) =>
  (call) => (responses.forEach((response) => call.write(response)), call.end());
const done = ends({ id: 'result', ml: { value: { double: 7 } } }, { id: 'last', complete: {} });

test('a stream that ends early is taken up after its last response', async () => {
  const { engine, named } = await scripted([ends({ id: 'a' }, { id: 'b' }), fails(status.UNAVAILABLE, 'gone'), done]);
  expect(await Session.run({ engine }, (session) => session.command(command))).toEqual({ value: { double: 7 } });
  const [{ operation }, ...again] = named(/^(ExecutePlan|ReattachExecute)$/);
  const resumed = { name: 'ReattachExecute', operation, lastResponse: 'b', serverSession: 'first' };
  expect(again).toMatchObject([resumed, resumed]);
  expect(named(/^Release/).map(({ name }) => name)).toEqual(['ReleaseExecute', 'ReleaseSession']);
});

test('a plan is sent again only if nothing of its answer came', async () => {
  const unknown = fails(status.INTERNAL, '[INVALID_HANDLE.OPERATION_NOT_FOUND] No such operation.');
  const lost = await scripted([fails(status.UNAVAILABLE, 'gone'), unknown, done]);
  await Session.run(lost, (session) => session.command(command));
  expect(lost.named(/^ExecutePlan/)).toHaveLength(2);

  const begun = await scripted([ends({ id: 'a' }), unknown]);
  await expect(Session.run(begun, (session) => session.command(command))).rejects.toThrow('No such operation');
  expect(begun.named(/^ExecutePlan/)).toHaveLength(1);
});

test('an abort interrupts the operation, and the clean-up still runs', async () => {
  const controller = new AbortController();
  const working = (call) => call.write({ id: 'a', progress: { stages: [{ tasks: 5, completed: 1 }, { tasks: 3 }] } });
  const { engine, named } = await scripted([working, done]);
  const onProgress = (progress) => progress.total > 1 && controller.abort(progress);
  const job = Session.run({ engine, signal: controller.signal, onProgress }, (session) => {
    session.step('Fitting');
    session.atEnd((closing) => closing.command(command));
    return session.command(command);
  });
  await expect(job).rejects.toEqual({ step: 'Fitting', done: 1, total: 8 });
  const calls = named(/ExecutePlan|Interrupt|ReleaseSession/);
  expect(calls.map(({ name }) => name)).toEqual(['ExecutePlan', 'Interrupt', 'ExecutePlan', 'ReleaseSession']);
  expect(calls[1].operation).toBe(calls[0].operation);
});

test('a clean-up that fails is a notice, and the result stands', async () => {
  const { engine } = await scripted([fails(status.INTERNAL, 'Read-only file system')]);
  const notices = [];
  const result = Session.run({ engine, onNotice: (notice) => notices.push(notice) }, async (session) => {
    session.atEnd((closing) => closing.command(command));
    return 'model';
  });
  expect(await result).toBe('model');
  expect(notices).toEqual([{ code: 'not-released', message: expect.stringContaining('Read-only') }]);
});

test('a failure is cut down to its cause, without the token', async () => {
  const message =
    'Job aborted due to stage failure: Task 0 in stage 3.0 failed 4 times, most recent failure: Lost task 0.3 in stage 3.0 (TID 9) (10.0.0.2 executor 1): ' +
    'org.apache.spark.SparkException: [FAILED_EXECUTE_UDF] It failed. SQLSTATE: 39000\n\tat a.B.c(B.scala:1)\n' +
    `Caused by: java.io.IOException: No access for ${TOKEN}\n\tat d.E.f(E.java:2)\n\nDriver stacktrace:`;
  const server = await scripted([fails(status.INTERNAL, message)]);
  const error = await Session.run(server, (session) => session.command(command)).catch((thrown) => thrown);
  expect(error).toMatchObject({ code: 'service-failed', message: 'Spark: No access for ***.' });
  expect(error.cause).toBeUndefined();
});

test('a server that is too old, or not there, is named', async () => {
  const server = await scripted([], '3.5.1');
  await expect(Session.run(server, async () => 0)).rejects.toThrow(/127\.0\.0\.1:\d+ runs Spark 3\.5\.1/);
  server.stop();
  await expect(Session.run(server, async () => 0)).rejects.toThrow(/^Spark at 127\.0\.0\.1:\d+ cannot be reached/);
});
