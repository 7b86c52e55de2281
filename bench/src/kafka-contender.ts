// One pass over a topic, in a process of its own: kafka-contender.js WHO BROKER TOPIC RECORDS MODEL [exactly-once]
// It prints the time and the CPU time a record, in µs, from the first delivered batch to the last.
import { randomUUID } from 'node:crypto';
import { relay, resolveSettings } from '@autopipe/kafka/internal';
import { followModel, streamKafka } from '@autopipe/sdk';
import { compatibilityPartitioner, Consumer, Producer, type Message } from '@platformatic/kafka';

const [who, broker, from, records, modelPath, mode] = process.argv.slice(2);
const options = {
  brokers: broker,
  from,
  to: `${from}.out`,
  group: randomUUID(),
  stopAtEnd: true,
  exactlyOnce: mode === 'exactly-once',
};
const marks: { count: number; time: number; cpu: number }[] = [];
const done = (): number => marks.at(-1)?.count ?? 0;

function delivered(count: number): void {
  const { user, system } = process.cpuUsage();
  marks.push({ count: done() + count, time: 1000 * performance.now(), cpu: user + system });
}

/** As the command does it: with metrics and drift. */
async function score(): Promise<void> {
  const live = await followModel(modelPath);
  await streamKafka(live, {
    ...options,
    pass: ['rideId'],
    outputField: 'price_pred',
    onBatch(summary) {
      live.onBatch(summary);
      delivered(summary.scored);
    },
  });
}

/** The scorer's own reading, writing and committing, with no JSON and no model. */
async function copy(): Promise<void> {
  const prediction = { prediction: null };
  await relay(
    resolveSettings(options),
    async function* (batches) {
      for await (const batch of batches) {
        const outcomes = batch.records.map((value) => ({
          status: 'scored' as const,
          json: typeof value === 'string' || Buffer.isBuffer(value) ? value.toString() : '',
          prediction,
        }));
        yield { batch, outcomes, delivered: () => delivered(outcomes.length) };
      }
    },
    {},
  );
}

/** A relay on the client's own message stream, which commits after each acknowledged batch. */
async function copyWithStream(): Promise<void> {
  const client = { clientId: 'relay', bootstrapBrokers: [broker] };
  const consumer = new Consumer({
    ...client,
    groupId: options.group,
    autocommit: false,
    maxBytes: 512 * 1024,
    maxWaitTime: 500,
  });
  const producer = new Producer({ ...client, idempotent: true, partitioner: compatibilityPartitioner });
  let batch: Message[] = [];
  for await (const message of await consumer.consume({ topics: [from], mode: 'earliest' })) {
    if (batch.push(message) < 5000 && done() + batch.length < Number(records)) continue;
    await producer.send({ messages: batch.map(({ key, value }) => ({ topic: options.to, key, value })) });
    const lasts = [...new Map(batch.map((each) => [each.partition, each])).values()];
    await consumer.commit({
      offsets: lasts.map(({ partition, offset }) => ({ topic: from, partition, offset: offset + 1n, leaderEpoch: -1 })),
    });
    delivered(batch.length);
    batch = [];
    if (done() >= Number(records)) break;
  }
}

const programs: Record<string, () => Promise<void>> = { score, copy, stream: copyWithStream };
await programs[who]();
if (done() !== Number(records)) throw new Error(`${done()} of ${records} records were delivered.`);
const first = marks[0];
const last = marks[marks.length - 1];
const each = (key: 'time' | 'cpu'): number => (last[key] - first[key]) / (last.count - first.count);
process.stdout.write(JSON.stringify({ time: each('time'), cpu: each('cpu') }), () => process.exit());
