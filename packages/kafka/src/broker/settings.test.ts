import { afterEach, expect, test, vi } from 'vitest';
import { resolveSettings } from './settings.js';

const topics = { from: 'in', to: 'out' };
afterEach(() => vi.unstubAllEnvs());

test('takes brokers from KAFKA_BOOTSTRAP, as Kafka writes them', () => {
  vi.stubEnv('KAFKA_BOOTSTRAP', 'PLAINTEXT://one:9093, two,[::1]:1');
  expect(resolveSettings(topics)).toMatchObject({
    group: 'autopipe.in.out',
    deadLetter: 'out.dead-letter',
    client: { bootstrapBrokers: ['one:9093', 'two:9092', '[::1]:1'] },
  });
  expect(resolveSettings(topics).client.tls).toBeUndefined();
  expect(resolveSettings({ ...topics, brokers: 'SASL_SSL://one:9093' }).client).toMatchObject({
    tls: {},
    tlsServerName: true,
  });
});

test('gives each member its own transactional id, unless it has a lasting name', () => {
  const idOf = (instanceId) => resolveSettings({ ...topics, brokers: 'one', group: 'g', instanceId }).transactionalId;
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
  [{ maxRejectedShare: 95 }, 'from 0 to 1'],
  [{ schemaRegistry: { url: 'registry:8081' } }, 'http://'],
  [{ sasl: { mechanism: 'OAUTHBEARER', tokenUrl: 'http://login.test', clientId: 'a', clientSecret: 'b' } }, 'https://'],
])('refuses %j', (options, message) => {
  expect(() => resolveSettings({ ...topics, brokers: 'one', ...options })).toThrow(message);
});
