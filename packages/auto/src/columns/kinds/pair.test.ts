import { expect, test } from 'vitest';
import { train } from '../../index.js';
import { table } from '../../tables.fixture.js';

async function partsRead(write: (value: number) => string): Promise<number> {
  const frame = table(400, (random) => {
    const low = 300 + 10 * random.below(150);
    return { range: `${write(low)}-${write(low + 100 + 10 * random.below(6))}`, x: random.normal(), y: low };
  });
  const { model } = await train(frame, { target: 'y', model: 'linear', folds: 0, threads: 1 });
  return model.data.stages.filter(({ params }) => params.format === 'part').length;
}

test('ranges are read as their two numbers', async () => {
  expect(await partsRead(String)).toBe(2);
});

test.each(['en-US', 'de-DE'])('but not where a thousands mark would be taken for a decimal one: %s', async (locale) => {
  expect(await partsRead((value) => value.toLocaleString(locale))).toBe(0);
});
