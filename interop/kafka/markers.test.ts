// KAFKA-20734: a transaction that ends while one of its partitions has no leader is never ended in that partition.
import { expect, test } from 'vitest';
import { eventually } from '../tools/command.js';
import { keysOf, rides, setUp, tripped } from './scorers.fixture.js';
import { startTwoBrokers } from './two-brokers.fixture.js';

const { kafka, stream, caughtUp } = await setUp(startTwoBrokers);

const FLAGS = ['--exactly-once', '--session-timeout', '4'];
/** Long enough that a transaction outlasts the stopping of a broker, however slow the machine. */
const PATIENT = ['--exactly-once', '--session-timeout', '600'];
const FROZEN = 'committing 1 SIGSTOP';
const KILLED_AFTER_COMMIT = `${FROZEN},committed 1 SIGKILL`;

/** Each scorer is frozen with its first transaction ready to commit. Half of its output lies on the second broker. */
const cases = {
  // It wakes while the broker is down, commits, and lives on.
  survivor: { flags: [...PATIENT, '--stall-seconds', '2', '--metrics-port', '0'], trip: FROZEN },
  // It wakes, commits and is killed, so another member must find that the transaction was committed.
  committed: { flags: PATIENT, trip: KILLED_AFTER_COMMIT },
  // The same, but its successor has its name.
  restarted: { flags: [...PATIENT, '--instance-id', 'one'], trip: KILLED_AFTER_COMMIT },
  // The same, but nobody has its name, so nobody may end its transaction.
  orphaned: { flags: [...PATIENT, '--instance-id', 'gone'], trip: KILLED_AFTER_COMMIT },
};

test('a transaction that ends while a broker is down is ended there too, with no record lost or doubled', async () => {
  const scorers = {};
  for (const name of [...Object.keys(cases), 'aborted', 'written', 'bystander']) {
    await kafka.place(name, 1);
    await kafka.place(`${name}.out`, 1, 2);
    await kafka.place(`${name}.out.dead-letter`, 1);
    await kafka.write(name, rides(200));
  }
  for (const [name, { flags, trip }] of Object.entries(cases)) scorers[name] = stream(name, flags, tripped(trip));
  // These never wake, and their transactions are aborted while the broker is down. The second holds no offsets yet.
  scorers.aborted = stream('aborted', PATIENT, tripped(FROZEN));
  scorers.written = stream('written', PATIENT, tripped('written 1 SIGSTOP'));
  for (const scorer of Object.values(scorers)) await scorer.says(/tripped/);

  await kafka.stopSecond();
  for (const name of ['aborted', 'written']) {
    scorers[name].signal('SIGKILL');
    await kafka.abort(name);
  }
  for (const name of Object.keys(cases)) scorers[name].signal('SIGCONT');
  for (const name of ['committed', 'restarted', 'orphaned']) expect((await scorers[name].done).signal).toBe('SIGKILL');
  for (const name of Object.keys(scorers)) await kafka.write(name, rides(100, 200));

  const [url] = await scorers.survivor.says(/http:\/\/127\.0\.0\.1:\d+/);
  await eventually(async () => (await fetch(`${url}/health`)).status === 503);
  const metrics = await (await fetch(`${url}/metrics`)).text();
  expect(metrics).toMatch(/^autopipe_stalled 1$/m);
  expect(metrics).toMatch(/^autopipe_last_progress_timestamp_seconds \d{10}/m);

  // Other people's topics have no leader now, and that must not stop a start.
  await kafka.place('bystander.scores', 1);
  const bystander = stream('bystander', ['--to', 'bystander.scores']);
  await bystander.says(/Created the topic/);
  bystander.signal('SIGKILL');

  await eventually(async () => (await kafka.openTransactions()) === 0);
  await kafka.startSecond();
  for (const name of ['committed', 'aborted', 'written', 'orphaned'])
    await eventually(() => kafka.evict(name).then(Boolean, () => false));
  const successors = {
    survivor: scorers.survivor,
    committed: stream('committed', FLAGS),
    aborted: stream('aborted', FLAGS),
    written: stream('written', FLAGS),
    restarted: stream('restarted', cases.restarted.flags),
  };
  const orphaned = stream('orphaned', [...FLAGS, '--metrics-port', '0']);
  const [orphanedUrl] = await orphaned.says(/http:\/\/127\.0\.0\.1:\d+/);
  await eventually(async () =>
    /^autopipe_consumer_lag 300$/m.test(await (await fetch(`${orphanedUrl}/metrics`)).text()),
  );

  for (const [name, scorer] of Object.entries(successors)) {
    await scorer.says(name === 'survivor' ? /Reading 1 [^]*Reading 1 / : /Reading 1 /);
    await caughtUp(name, scorer);
    expect(keysOf(await kafka.read(`${name}.out`)).sort(), name).toEqual(keysOf(rides(300)).sort());
  }
  for (const name of ['committed', 'aborted', 'written']) await successors[name].says(/It is ended now/);
  await eventually(async () => (await fetch(`${url}/health`)).status === 200);
  expect(await orphaned.done).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/hanging-transaction.*--instance-id/),
  });
}, 900_000);
