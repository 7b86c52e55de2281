import { Frame } from '@autopipe/sdk';
import { expect, test } from 'vitest';
import { eventually } from '../tools/command.js';
import { keysOf, ride, rideAt, rideId, rides, setUp, tripped } from './scorers.fixture.js';

const { kafka, model, stream, caughtUp } = await setUp();

const RECORDS = 100_000;
const PARTITIONS = 6;
const SESSION = ['--session-timeout', '8'];
const faults = [
  ['bad-json', '{"city": "FR", '],
  ['bad-json', ''],
  ['bad-value', '[1, 2]'],
  ['bad-value', '{"city": "FR", "distanceKm": "far", "hour": 9}'],
  ['missing-column', '{"city": "FR", "hour": 9}'],
  ['bad-encoding', Buffer.from([0x7b, 0xff, 0xfe, 0x7d])],
];

/** One in 97 is bad, and one in 1,009 a tombstone. */
const messages = Array.from({ length: RECORDS }, (_, at) => {
  if (at % 1009 === 5) return { key: `ride-${at}`, value: null, fate: 'skipped' };
  const [fate, value] = faults[at % faults.length];
  return at % 97 === 3 ? { key: `ride-${at}`, value, fate } : { ...ride(at), fate: 'scored' };
});

function counts(found) {
  const byKey = new Map();
  for (const { key } of found) byKey.set(key, (byKey.get(key) ?? 0) + 1);
  return byKey;
}

test('no record is lost through three kills, a second member and a restart of the broker', async () => {
  const modes = [
    { name: 'at-least-once', flags: [], secondKill: 'written 3 SIGKILL' },
    { name: 'exactly-once', flags: ['--exactly-once'], secondKill: 'committing 2 SIGKILL' },
  ];
  const inBoth = (step) => Promise.all(modes.map(step));
  const feed = (from, to) => inBoth(({ name }) => kafka.write(name, messages.slice(from, to)));
  const start = ({ name, flags }, env) =>
    stream(name, [...flags, ...SESSION, '--pass', 'rideId', '--output-field', 'price_pred'], env);
  await inBoth(({ name }) => kafka.create(name, PARTITIONS));
  await feed(0, 55_000);

  // Two kills fall between the output and its commit. Each successor must wait for the dead member to time out.
  const pairs = await inBoth(async (mode) => {
    for (const moment of ['written 3 SIGKILL', mode.secondKill]) {
      const { signal, stderr } = await start(mode, tripped(moment)).done;
      expect(signal, stderr).toBe('SIGKILL');
      expect(await kafka.committed(mode.name)).toBeLessThan(55_000);
    }
    const first = start(mode);
    await first.says(/Reading 6 partitions/);
    const second = start(mode);
    await Promise.all([first, second].map((scorer) => scorer.says(/Reading 3 partitions/)));
    return [first, second];
  });

  /** Lets a backlog build up, and returns as soon as the scorers are at work on it. */
  async function busyWith(from, to) {
    for (const scorer of pairs.flat()) scorer.signal('SIGSTOP');
    await feed(from, to);
    const before = await kafka.end('exactly-once.out');
    for (const scorer of pairs.flat()) scorer.signal('SIGCONT');
    await eventually(async () => (await kafka.end('exactly-once.out')) > before);
  }

  await busyWith(55_000, 80_000);
  await kafka.restart();
  await inBoth(({ name }, at) => caughtUp(name, ...pairs[at]));

  await busyWith(80_000, 99_000);
  for (const [first] of pairs) first.signal('SIGKILL');
  await feed(99_000, RECORDS);
  await inBoth(async ({ name }, at) => {
    const [first, second] = pairs[at];
    expect((await first.done).signal).toBe('SIGKILL');
    await caughtUp(name, second);
    second.signal('SIGTERM');
    expect(await second.done).toMatchObject({ code: 0 });
  });

  const prices = model.score(Frame.fromRows(messages.map((_, at) => rideAt(at)))).values('prediction');
  const good = messages.filter(({ fate }) => fate === 'scored');
  const bad = messages.filter(({ fate }) => fate !== 'scored' && fate !== 'skipped');
  const indexOf = ({ key }) => Number(key.slice('ride-'.length));
  for (const { name } of modes) {
    const input = await kafka.read(name);
    const output = await kafka.read(`${name}.out`);
    const letters = await kafka.read(`${name}.out.dead-letter`);
    const places = new Map(input.map((message) => [message.key, message]));
    expect(places.size).toBe(RECORDS);
    const scored = counts(output);
    const rejected = counts(letters);
    expect(keysOf(good).filter((key) => !scored.has(key))).toEqual([]);
    expect(keysOf(bad).filter((key) => !rejected.has(key))).toEqual([]);
    expect([scored.size, rejected.size]).toEqual([good.length, bad.length]);

    // The batch's numbers, the exact ids, and the partition that Java gives each key.
    const expected = (at) => `{"rideId":${rideId(at)},"price_pred":${prices[at]}}`;
    expect(output.filter((message) => message.value !== expected(indexOf(message))).slice(0, 3)).toEqual([]);
    expect(output.filter(({ key, partition }) => partition !== places.get(key).partition).slice(0, 3)).toEqual([]);
    for (const letter of letters) {
      const { partition, offset, value } = places.get(letter.key);
      expect(letter.value).toBe(value);
      expect(letter.headers).toMatchObject({
        'autopipe.error': messages[indexOf(letter)].fate,
        'autopipe.reason': expect.stringMatching(/\w+ \w+/),
        'autopipe.topic': name,
        'autopipe.partition': String(partition),
        'autopipe.offset': String(offset),
      });
    }

    if (name === 'exactly-once') {
      const repeats = output.filter(({ key }) => scored.get(key) > 1);
      const clues = JSON.stringify([repeats.at(0), repeats.at(-1), pairs[1].map(({ printed }) => printed.stderr)]);
      expect([output.length, letters.length], clues).toEqual([good.length, bad.length]);
      // The kills did strike in the middle of transactions.
      expect((await kafka.read(`${name}.out`, 'read_uncommitted')).length).toBeGreaterThan(good.length);
    } else expect(output.length).toBeGreaterThan(good.length);
  }
}, 900_000);

test.each(['written 1', 'committing 1'])(
  'a member that froze at "%s" and was replaced adds nothing when it wakes',
  async (moment) => {
    const name = `frozen-${moment.split(' ')[0]}`;
    await kafka.create(name, 2);
    await kafka.write(name, rides(500));
    const flags = ['--exactly-once', '--session-timeout', '4'];
    const frozen = stream(name, flags, tripped(`${moment} SIGSTOP`));
    await frozen.says(/tripped/);
    const successor = stream(name, flags);
    await caughtUp(name, successor);
    frozen.signal('SIGCONT');
    await frozen.says(/tripped[^]*Reading 1 partition/);
    await kafka.write(name, rides(500, 500));
    await caughtUp(name, frozen, successor);
    expect(keysOf(await kafka.read(`${name}.out`)).sort()).toEqual(keysOf(rides(1000)).sort());
  },
);

test('a restart under the same instance id waits for no timeout, and fences its predecessor', async () => {
  await kafka.create('static', 2);
  await kafka.write('static', rides(500));
  // The test would time out long before this session or its transaction did.
  const flags = ['--exactly-once', '--instance-id', 'one', '--session-timeout', '800'];
  expect((await stream('static', flags, tripped('committing 1 SIGKILL')).done).signal).toBe('SIGKILL');
  const second = stream('static', flags);
  await caughtUp('static', second);
  const third = stream('static', flags);
  expect(await second.done).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('Another process has taken over'),
  });
  await kafka.write('static', rides(500, 500));
  await caughtUp('static', third);
  expect(keysOf(await kafka.read('static.out')).sort()).toEqual(keysOf(rides(1000)).sort());
});

test('members that join and leave in good order repeat nothing, even without transactions', async () => {
  await kafka.create('orderly', 4);
  const first = stream('orderly');
  await first.says(/Reading 4 partitions/);
  let written = 0;
  let feeding = true;
  const feeder = (async () => {
    while (feeding) written += await kafka.write('orderly', rides(500, written));
  })();
  const second = stream('orderly');
  await second.says(/Reading 2 partitions/);
  first.signal('SIGTERM');
  await second.says(/Reading 4 partitions/);
  feeding = false;
  await feeder;
  await caughtUp('orderly', second);
  second.signal('SIGINT');
  const totals = await Promise.all([first, second].map(async ({ done }) => JSON.parse((await done).stdout).scored));
  expect(Math.min(...totals)).toBeGreaterThan(0);
  expect([totals[0] + totals[1], await kafka.end('orderly.out')]).toEqual([written, written]);
});
