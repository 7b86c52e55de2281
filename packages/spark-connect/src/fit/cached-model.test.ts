// interop/spark-connect fills a real cache. An idle hour is too long to wait for there.
import { afterEach, expect, test, vi } from 'vitest';
import { CachedModel } from './cached-model.js';
import { operator } from './operators.js';

afterEach(() => void vi.useRealTimers());

test('a model that lies idle is saved before Spark would drop it, and is loaded when it is next used', async () => {
  vi.useFakeTimers();
  const commands = [];
  const answer = (text) => ({ model: { reference: { text } } });
  const whole = { version: '4.0.1', command: async ({ ml }) => (commands.push(ml), answer('loaded')) };
  const model = await CachedModel.fitted({ whole }, () => 'scratch/1', operator('a.Model', 'model'), answer('fitted'));
  const reference = () => model.use(async ({ text }) => text);
  expect([await reference(), commands]).toEqual(['fitted', []]);
  await vi.advanceTimersByTimeAsync(59 * 60_000);
  expect([await reference(), await model.path()]).toEqual(['loaded', 'scratch/1']);
  expect(commands).toMatchObject([
    { write: { model: { text: 'fitted' }, path: 'scratch/1' } },
    { delete: { models: [{ text: 'fitted' }] } },
    { read: { path: 'scratch/1' } },
  ]);
});
