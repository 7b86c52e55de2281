import { afterEach, expect, test, vi } from 'vitest';
import { settle } from './settings.js';

const topics = { from: 'in', to: 'out' };
afterEach(() => vi.unstubAllEnvs());

test('takes brokers from KAFKA_BOOTSTRAP, as Kafka writes them', () => {
  vi.stubEnv('KAFKA_BOOTSTRAP', 'PLAINTEXT://one:9093, two,[::1]:1');
  expect(settle(topics)).toMatchObject({
    group: 'autopipe.in.out',
    deadLetter: 'out.dead-letter',
    client: { bootstrapBrokers: ['one:9093', 'two:9092', '[::1]:1'] },
  });
  expect(settle(topics).client.tls).toBeUndefined();
  expect(settle({ ...topics, brokers: 'SASL_SSL://one:9093' }).client).toMatchObject({ tls: {}, tlsServerName: true });
});

test('gives each member its own transactional id, unless it has a lasting name', () => {
  const idOf = (instanceId) => settle({ ...topics, brokers: 'one', group: 'g', instanceId }).transactionalId;
  expect(idOf(undefined)).not.toBe(idOf(undefined));
  expect(idOf('pod-0')).toBe('g.pod-0');
});

test.each([
  [{ brokers: '' }, 'KAFKA_BOOTSTRAP'],
  [{ brokers: 'one:port' }, 'HOST:PORT'],
  [{ to: 'in' }, 'three different topics'],
  [{ deadLetter: 'in' }, 'three different topics'],
  [{ from: 'a b' }, 'no topic name'],
  [{ sessionTimeoutSeconds: NaN }, 'from 1 to 900'],
])('refuses %j', (options, message) => {
  expect(() => settle({ ...topics, brokers: 'one', ...options })).toThrow(message);
});
