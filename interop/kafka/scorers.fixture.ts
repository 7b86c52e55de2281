import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { readTable, saveModel, train } from '@autopipe/sdk';
import { afterAll, afterEach } from 'vitest';
import { commandIn, eventually, examplePath } from '../tools/command.js';
import { startKafka } from './broker.fixture.js';

/** Past 2^53, where a double would merge neighbours. */
export const rideId = (at) => String(9_007_199_254_740_993n + BigInt(at));
export const rideAt = (at) => ({
  city: ['FR', 'DE', 'ES', 'atlantis'][at % 4],
  distanceKm: (at % 997) / 20,
  hour: at % 24,
});
export const ride = (at) => ({
  key: `ride-${at}`,
  value: `{"rideId":${rideId(at)},${JSON.stringify(rideAt(at)).slice(1)}`,
});
export const rides = (count, first = 0) => Array.from({ length: count }, (_, at) => ride(first + at));
export const keysOf = (messages) => messages.map(({ key }) => key);

/** The environment of a scorer that signals itself; see trip.fixture.js. */
export const tripped = (when) => ({
  TRIP: when,
  NODE_OPTIONS: `--import=${pathToFileURL(join(import.meta.dirname, 'trip.fixture.js'))}`,
});

/** A broker, a model of the example rides, and the command. A stream NAME reads that topic, as that group, into NAME.out. */
export async function setUp(start = startKafka) {
  const kafka = await start();
  const { model } = await train(await readTable(examplePath('rides.csv')), {
    target: 'price',
    model: 'gbt',
    folds: 0,
    holdout: 0,
    params: { maxIter: 20 },
    threads: 1,
  });
  await saveModel(kafka.path('rides.autopipe'), model);
  const command = commandIn(kafka.path('.'));
  afterEach(command.stopAll);
  afterAll(kafka.stop);
  const stream = (name, flags = [], env = {}, uri = 'rides.autopipe') =>
    command.start(['stream', uri, '--from', name, '--to', `${name}.out`, '--group', name, '--json', ...flags], {
      KAFKA_BOOTSTRAP: kafka.address,
      ...env,
    });
  async function caughtUp(name, ...scorers) {
    const end = await kafka.end(name);
    await eventually(
      async () => (await kafka.committed(name)) >= end,
      () => scorers.map(({ printed }) => printed.stderr).join('\n'),
    );
  }
  return { kafka, model, command, stream, caughtUp };
}
