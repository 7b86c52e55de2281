// Predicts flight delays from a timestamp, which becomes its calendar parts.
import { autoPipeline, evaluate, explain, gbtRegressor, listSlots, pipeline, readTable } from '@autopipe/sdk';

const flights = await readTable('examples/data/flights.csv');
const [training, test] = flights.randomSplit([0.8, 0.2], 42);

const features = autoPipeline({
  textCols: ['carrier', 'origin'],
  numericCols: ['distanceKm'],
  dateCols: ['departure'],
  target: 'delayMinutes',
});
const model = await pipeline([features, gbtRegressor({ maxIter: 80, maxDepth: 3 })]).fit(training);

const { categorical, numeric, date } = listSlots(model);
for (const [kind, slots] of Object.entries({ categorical, numeric, date })) {
  console.log(`${kind}: ${slots.map((slot) => slot.name).join(', ')}`);
}
console.log(`most important: ${explain(model).importances.gain?.[0].column ?? 'none'}`);
console.log(`test RMSE ${evaluate(model, test).metrics.rmse?.toFixed(2) ?? 'unknown'}`);
