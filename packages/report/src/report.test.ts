import { createHash } from 'node:crypto';
import { train } from '@autopipe/auto';
import { Frame, Model } from '@autopipe/core';
import { seededRandom } from '@autopipe/core/internal';
import { drift, profile, withBaseline } from '@autopipe/profile';
import { evaluate } from '@autopipe/tuning';
import { parseHTML } from 'linkedom';
import { describe, expect, test } from 'vitest';
import { script, SCRIPT_HASH } from './script.js';
import { driftHtml, evaluationHtml, profileHtml, trainingHtml } from './index.js';

const NAME = '"><script>x</script>';
const VALUE = '<img src=x>&lt;';
const random = seededRandom(1);
const table = (shift) =>
  Frame.fromRows(
    Array.from({ length: 300 }, () => {
      const x = random.normal();
      return {
        steady: random.normal(),
        x: x + shift,
        [NAME]: random.below(2) ? VALUE : 'plain',
        y: x + random.normal() > 0 ? VALUE : 'no',
        amount: 2 * x + random.normal(),
      };
    }),
  );
const frame = table(0);
const open = (html) => parseHTML(html).document;
const texts = (document, selector) => [...document.querySelectorAll(selector)].map((node) => node.textContent);

describe('every report', async () => {
  const { model, report } = await train(frame, { target: 'y', model: 'linear' });
  const options = { source: NAME, model: VALUE };
  const pages = {
    profile: profileHtml(profile(frame, { target: 'y' }), { ...options, sample: frame }),
    training: trainingHtml(report, options),
    evaluation: evaluationHtml(evaluate(model, frame), options),
    drift: driftHtml(await drift(model, table(2)), options),
  };

  test.each(Object.keys(pages))('%s keeps names and values as text, and loads nothing', (name) => {
    const document = open(pages[name]);
    expect(document.querySelectorAll('script')).toHaveLength(1);
    expect(document.querySelectorAll('img, link, [src], [href]')).toHaveLength(0);
    expect(document.querySelector('main').textContent).toContain(NAME);
    expect(document.querySelector('main').textContent).toContain(VALUE);
    expect(document.querySelector('main').textContent).not.toMatch(/undefined|NaN|\[object/);
  });

  test('weights that are all alike leave the precision chart as it is', () => {
    const weighted = frame.withColumn('w', () => 4);
    const chartOf = (options) =>
      open(evaluationHtml(evaluate(model, weighted, options))).querySelector('[aria-label^="Precision against"]')
        .innerHTML;
    expect(chartOf({ weightCol: 'w' })).toBe(chartOf({}));
  });

  test('the first screen says whether to use the model, how wrong it is and why, and names no metric', () => {
    const [summary] = texts(open(pages.training), '.summary');
    const accuracy = Number((100 * (report.holdout?.accuracy ?? NaN)).toFixed(1));
    expect(summary).toContain('This model is worth using');
    expect(summary).toContain(`right on ${accuracy}% of the rows`);
    expect(summary).toMatch(/The chance that y is .* at x /);
    expect(summary).not.toMatch(/log ?loss|ROC|RMSE/i);
  });

  test('a profile shows rows only when it is given them', () => {
    expect(open(pages.profile).querySelectorAll('.sample tbody tr')).toHaveLength(10);
    expect(open(profileHtml(profile(frame))).querySelectorAll('.sample')).toHaveLength(0);
  });

  test('a classifier gets its curves, and drift puts the worst column first', () => {
    expect(texts(open(pages.training), 'figure h3')).toEqual(
      expect.arrayContaining(['x', 'Gains', 'ROC curve', 'Precision and recall', 'Calibration']),
    );
    expect(texts(open(pages.training), '.verdict')).toEqual([report.verdict.message]);
    expect(texts(open(pages.drift), 'figure h3')[0]).toBe('x drifted');
  });
});

test('a regressor gets its errors, and a fit with no holdout has no scores to show', async () => {
  const page = async (options) =>
    open(trainingHtml((await train(frame, { target: 'amount', model: 'linear', folds: 0, ...options })).report));
  expect(texts(await page({}), 'figure h3')).toEqual(
    expect.arrayContaining(['x', 'Predicted against actual', 'Residuals']),
  );
  expect(texts(await page({ holdout: 0 }), 'h2')).not.toContain('Scores');
});

test('a table with no rows, or a column with no values, still gives a page', () => {
  for (const empty of [frame.take(0), Frame.fromColumns({ a: [null, null] })]) {
    expect(open(profileHtml(profile(empty))).querySelector('main').textContent).toContain('No values');
  }
});

test('times within one day are told apart on the axis', async () => {
  const times = Frame.fromColumns({
    at: [6, 12, 18].flatMap((hour) => new Array(9).fill(new Date(Date.UTC(2024, 2, 5, hour)))),
  });
  const bare = Model.fromData({ inputs: times.schema, stages: [], provenance: { version: '0' } }, []);
  const labels = texts(open(driftHtml(await drift(withBaseline(bare, times), times))), 'svg text');
  const ticks = labels.filter((label) => /^03-05 \d\d:\d\d$/.test(label));
  expect(new Set(ticks).size).toBeGreaterThanOrEqual(3);
});

test('a model that learned nothing is advised against, and given no reasons', async () => {
  const { report } = await train(frame.select('steady', 'amount'), { target: 'steady', model: 'linear' });
  expect(texts(open(trainingHtml(report)), '.summary h2')).toEqual([
    'Do not use this model',
    'How wrong it is, on 60 unseen rows',
  ]);
});

test('what was asked of training is told', async () => {
  const weighted = frame.withColumn('w', (row) => (Number(row.x) > 0 ? 2 : 1));
  const asked = { weight: 'w', monotone: { x: 'increasing' }, model: 'gbt' } as const;
  const { model, report } = await train(weighted, { ...asked, target: 'amount' });
  const number = open(trainingHtml(report));
  expect(texts(open(evaluationHtml(evaluate(model, weighted))), '.verdict')[0]).toMatch(/off by .* 90% ranges are/);
  expect(texts(number, '.points').join(' ')).toMatch(
    /ranges are [\d.]+ wide.*counts by its "w".*never falls as "x" rises/,
  );
  const classes = open(trainingHtml((await train(frame, { target: 'y', model: 'linear', cost: [1, 4] })).report));
  expect(texts(classes, '.points').join(' ')).toMatch(/At your costs.*A false alarm costs 1 and a miss 4/);
  expect(texts(classes, '[aria-label=Thresholds] thead th')).toContain('Cost');
});

test("the page's policy has the hash of its script", () => {
  expect(SCRIPT_HASH).toBe(createHash('sha256').update(script).digest('base64'));
});
