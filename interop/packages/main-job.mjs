// What packages.test.ts runs in each install, bundle and runtime.
import { readFileSync } from 'node:fs';
import * as sdk from '@autopipe/sdk';
import { loadModel as loadScorer } from '@autopipe/sdk/score';

const rides = await sdk.readTable('rides.csv');
const { model, report } = await sdk.train(rides.toRows(), { target: 'price', model: 'gbt', folds: 0 });
await sdk.saveModel('rides.autopipe', model);
await sdk.predictTable('rides.autopipe', 'rides.csv', { out: 'scored.parquet' });
await sdk.exportModel('rides-spark', model, { format: 'spark' });
const live = await sdk.followModel('rides.autopipe', { reloadSeconds: 0 });

const row = rides.row(0);
const predictions = [
  model.predict(row).prediction,
  (await sdk.readTable('scored.parquet')).row(0).prediction,
  (await loadScorer(readFileSync('rides.autopipe'))).predict(row).prediction,
  (await sdk.loadModel('rides-spark')).predict(row).prediction,
  live.predict(row).prediction,
];
const hasCharts = (await sdk.trainingHtml(report)).includes('<svg');
const hasMetrics = (await live.metrics()).includes('autopipe_');
live.close();
console.log(JSON.stringify({ verdict: report.verdict.code, predictions, hasCharts, hasMetrics }));
