// Only compiled, by types.test.ts.
import {
  col,
  derive,
  evaluate,
  linearRegression,
  loadModel,
  pipeline,
  saveModel,
  scanTable,
  train,
} from '@autopipe/sdk';
import type { Frame, Model, Prediction, TrainOptions } from '@autopipe/sdk';
import { expectTypeOf } from 'vitest';

interface Decimal {
  toNumber(): number;
}

interface Order {
  id: number;
  total: number;
  fee: string;
  price: Decimal;
  units: bigint;
  paid: boolean | null;
  plan: 'free' | 'pro';
  stars: 1 | 2 | 3;
  at: Date;
  note?: string;
  user: { age: number; home: { city: string } } | null;
  save(): void;
}

declare const orders: Order[];
declare const stream: AsyncIterable<Order>;
declare const batches: AsyncIterable<Order[]>;
declare const frame: Frame;
declare const untyped: Record<string, unknown>[];
declare const options: TrainOptions;

declare function predictionOf<Input extends object, Value extends Prediction['prediction']>(
  result: Promise<{ model: Model<Input, Value> }>,
): Value;

expectTypeOf(predictionOf(train(orders, { target: 'total' }))).toEqualTypeOf<number>();
expectTypeOf(predictionOf(train(orders, { target: 'total', task: 'multiclass' }))).toEqualTypeOf<number>();
expectTypeOf(predictionOf(train(stream, { target: 'plan' }))).toEqualTypeOf<'free' | 'pro'>();
expectTypeOf(predictionOf(train(batches, { target: 'paid' }))).toEqualTypeOf<boolean>();
expectTypeOf(predictionOf(train(orders, { target: 'stars' }))).toEqualTypeOf<1 | 2 | 3>();
expectTypeOf(predictionOf(train(orders, { target: 'stars', task: 'regression' }))).toEqualTypeOf<number>();
expectTypeOf(predictionOf(train(orders, { target: 'stars', objective: 'poisson' }))).toEqualTypeOf<number>();
expectTypeOf(predictionOf(train(orders, { target: 'fee' }))).toEqualTypeOf<string | number>();
expectTypeOf(predictionOf(train(orders, { target: 'fee', task: 'regression' }))).toEqualTypeOf<number>();
expectTypeOf(predictionOf(train(orders, { target: 'fee', task: 'multiclass' }))).toEqualTypeOf<string>();
expectTypeOf(predictionOf(train(orders, { target: 'price' }))).toEqualTypeOf<number>();
expectTypeOf(predictionOf(train(orders, { target: 'units' }))).toEqualTypeOf<number | bigint>();
expectTypeOf(predictionOf(train(orders, { target: 'user.age' }))).toEqualTypeOf<number>();

const prepare = [derive({ columns: { perUnit: col('total').div(col('units')) } })];
const own = pipeline([linearRegression({ labelCol: 'total' })]);
expectTypeOf(predictionOf(train(orders, { target: 'total', prepare, keep: ['perUnit'] }))).toEqualTypeOf<number>();
expectTypeOf(predictionOf(train(orders, { target: 'total', pipeline: own }))).toEqualTypeOf<number | null>();

expectTypeOf((await train(frame, options)).model).toEqualTypeOf<Model>();
expectTypeOf((await train(scanTable('a.csv'), { target: 'y' })).model).toEqualTypeOf<Model>();
expectTypeOf((await train(untyped, { target: 'y' })).model).toEqualTypeOf<Model>();
expectTypeOf((await train(JSON.parse('[]') as object[], { target: 'y' })).model).toEqualTypeOf<Model>();
expectTypeOf<Parameters<typeof train>[1]>().toEqualTypeOf<TrainOptions>();
// A driver's untyped result, and options that were made elsewhere.
(await train(JSON.parse('[]'), { target: 'y' })).model.predict({ anything: 1 });
(await train(untyped, options)).model.predict({ anything: 1 });

// @ts-expect-error There is no such target.
await train(orders, { target: 'totl' });
// @ts-expect-error A method is no column.
await train(orders, { target: 'save' });
// @ts-expect-error There is no such column to drop.
await train(orders, { target: 'total', drop: ['user.aeg'] });
// @ts-expect-error There is no such column to split by.
await train(orders, { target: 'total', time: 'when' });
// @ts-expect-error There is no such option.
await train(orders, { target: 'total', fold: 3 });

const { model } = await train(orders, { target: 'total', drop: ['price', 'units', 'user.home'], weight: 'stars' });
const row = { fee: 1.5, paid: null, plan: 'pro', at: '2024-01-01', user: { age: 30 } } as const;
expectTypeOf(model.predict(row, { interval: 0.9 }).prediction_low).toEqualTypeOf<number | undefined>();
expectTypeOf(model.scorer().predict(orders[0]).prediction).toEqualTypeOf<number>();
model.score(orders);
model.score(frame);
// @ts-expect-error An input is misspelt.
model.predict({ fee: 1.5, payed: null, plan: 'pro', at: '2024-01-01', user: null });
// @ts-expect-error A nested input is misspelt.
model.predict({ ...row, user: { aeg: 30 } });
// @ts-expect-error There is no such plan.
model.predict({ ...row, plan: 'gold' });

// A typed model goes wherever a model does.
evaluate(model, orders);
await saveModel('orders.autopipe', model);
const loaded = await loadModel<{ age: number }, 'no' | 'yes'>('loans.autopipe');
expectTypeOf(loaded.predict({ age: 30 }).prediction).toEqualTypeOf<'no' | 'yes'>();
// @ts-expect-error An input is misspelt.
loaded.predict({ aeg: 30 });
