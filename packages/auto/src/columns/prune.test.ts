import { Frame, pipeline, vectorAssembler, type Model, type Notice } from '@autopipe/core';
import { assembleModel, describeInputs, isHiddenLabel, stagesOf } from '@autopipe/core/internal';
import { gbtRegressor, linearRegression } from '@autopipe/learn';
import { describe, expect, test } from 'vitest';
import { pick, table } from '../tables.fixture.js';
import { decide } from './examples.fixture.js';
import type { FeatureSet } from './feature.js';
import { prepare, type Needs } from './preparation.js';
import { addressAlerts } from './privacy.js';
import { labelsOf, pruneFeatures, wordsOf } from './prune.js';

const names = { label: 'y', prediction: 'p', probability: 'q', rawPrediction: 'r', prefix: '_' };
const filler = 'oak ash elm yew fir box lime pine teak plum pear beech'.split(' ');

/** A tenth of the buyers pay more, and so does the word `urgent`. */
const orders = (effect: number) =>
  table(500, (random) => {
    const buyer = random.below(90);
    const isUrgent = random.next() < 0.3;
    return {
      buyer: `buyer${buyer}@example.org`,
      region: pick(random, ['north', 'south']),
      note: [isUrgent ? 'urgent' : 'later', ...[1, 2, 3].map(() => pick(random, filler))].join(' '),
      y: (buyer % 10 === 0 ? effect : 0) + (isUrgent ? 10 : 0) + random.normal(),
    };
  });

const trees = gbtRegressor({ labelCol: 'y', maxIter: 4, maxLeaves: 4 });
const lasso = linearRegression({ labelCol: 'y', regParam: 0.3, elasticNetParam: 1 });
const forTrees: Needs = { numbers: 'as-is', categories: 'index', words: 'many' };

describe.each([
  ['trees', trees, forTrees],
  ['trees with a cross', trees, { ...forTrees, crosses: [['buyer', 'region']] }],
  ['a lasso', lasso, { numbers: { outliers: 'fence', segments: 1 }, categories: 'one-hot', words: 'many' }],
] as const)('pruning for %s', async (name, learner, needs) => {
  const frame = orders(20);
  const set: FeatureSet = { task: 'regression', classes: [], features: decide(frame).features, rows: 500, names };
  const { stages, columns } = prepare(set, needs);
  const assembler = vectorAssembler({ inputCols: [...columns], outputCol: 'features', handleInvalid: 'keep' });
  const whole = await pipeline([...stages, assembler, learner]).fit(frame);
  const kept = pruneFeatures(stagesOf(whole), frame);
  const pruned = assembleModel({ stages: kept, fields: describeInputs(frame) });
  const [buyers, regions] = kept.flatMap((stage) => labelsOf(stage) ?? []);
  const predictions = (model: Model, rows: Frame) => model.score(rows).select('prediction').toRows();

  test('changes no prediction, and reports no value of training as unseen', () => {
    expect(predictions(pruned, frame)).toEqual(predictions(whole, frame));
    const notices: Notice[] = [];
    const stranger = Frame.fromRows([{ ...frame.toRows()[0], buyer: 'new@example.org' }]);
    pruned.score(Frame.concat([frame, stranger]), { onNotice: (notice) => notices.push(notice) });
    expect(notices).toMatchObject([{ code: 'unseen', column: 'buyer', count: 1 }]);
  });

  test('hides only levels that act as an unseen one does, which is how an export treats them', () => {
    const rows = frame.toRows().map((row) => (buyers.includes(String(row.buyer)) ? row : { ...row, buyer: '?' }));
    expect(predictions(whole, Frame.fromRows(rows))).toEqual(predictions(whole, frame));
    expect(regions.toSorted()).toEqual(['north', 'south']);
    if (!name.includes('cross')) expect(buyers.filter(isHiddenLabel).length).toBeGreaterThan(45);
  });

  test('keeps few of the words', () => {
    const words = kept.flatMap((stage) => wordsOf(stage) ?? []);
    expect(words.filter((word) => filler.includes(word)).length).toBeLessThan(4);
  });

  test('leaves a warning about the addresses that remain', () => {
    const count = buyers.filter((label) => !isHiddenLabel(label)).length;
    expect(addressAlerts(pruned)).toMatchObject([{ code: 'private-values', column: 'buyer', count }]);
  });
});

test('addresses that predict nothing never become levels', () => {
  expect(decide(orders(0)).dropped).toMatchObject([{ column: 'buyer' }]);
});
