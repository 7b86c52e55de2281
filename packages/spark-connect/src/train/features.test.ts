// The stages for a cluster, fitted here. They are all stages that both engines have.
import { learnerStage, resolveSettings } from '@autopipe/auto/internal';
import { Frame, pipeline } from '@autopipe/core';
import { seededRandom } from '@autopipe/core/internal';

import { profile } from '@autopipe/profile';
import { expect, test } from 'vitest';
import { sparkFeatures } from './features.js';

const random = seededRandom(1);
const words = 'red green late soon box bag van door bell step'.split(' ');
const rows = Array.from({ length: 400 }, (_, row) => {
  const grams = random.below(5000);
  const reading = random.next();
  const isFar = random.next() < 0.5;
  return {
    weight: grams < 1000 ? `${grams} g` : `${grams / 1000} kg`,
    reading: row % 20 === 0 ? -999 : reading,
    zone: isFar ? 'far' : 'near',
    note: Array.from({ length: 5 }, () => words[random.below(words.length)]).join(' '),
    month: `2023-0${1 + random.below(9)}`,
    y: grams / 100 + 20 * (row % 20 === 0 ? 0 : reading) + 5 * Number(isFar),
  };
});
const sample = Frame.fromRows(rows);
const described = profile(sample);
const features = sparkFeatures({
  sample,
  label: Float64Array.from(rows, ({ y }) => y),
  classes: [],
  profile: described,
  summaries: described.columns,
  settings: resolveSettings({ target: 'y' }),
  featuresCol: 'features',
});

test('amounts, placeholders and categories give a linear model all that it needs', async () => {
  const model = await pipeline([
    ...features.stages(true),
    learnerStage('linear', 'regression', { labelCol: 'y', regParam: 1e-6 }, 'linear'),
  ]).fit(sample);
  for (const row of rows.slice(0, 25)) expect(model.predict(row).prediction).toBeCloseTo(row.y, 2);
});

test('the steps that a cluster goes without are named', () => {
  expect(features.dropped).toMatchObject([{ column: 'note', code: 'free-text' }]);
  expect(features.alerts).toMatchObject([{ code: 'not-applied' }]);
  expect(features.alerts[0].message).toMatch(/"note" into words.*"month" as dates/);
});
