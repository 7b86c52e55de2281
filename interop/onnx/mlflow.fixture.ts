// A table with a gap in every kind of column, and what Python must make of our MLflow models of it.
import { join } from 'node:path';
import * as sdk from '@autopipe/sdk';
import { expect } from 'vitest';

export const rides = sdk.Frame.fromRows(
  Array.from({ length: 240 }, (_, n) => {
    const km = ((n * 37) % 101) / 10;
    const hour = (n * 5) % 24;
    const day = new Date(Date.UTC(2024, 0, 1 + ((n * 11) % 90)));
    const seats = 1 + ((n * 7) % 5);
    const member = n % 4 === 0;
    const price =
      3 + 1.5 * km + (n % 3) + hour / 8 + seats + (day.getUTCDay() === 0 ? 4 : 0) - 2 * Number(member) + Math.sin(n);
    const tier = n % 10 === 0 ? null : ['a', 'b'][n % 2];
    const fare = price + 3 * Math.cos(3 * n) > 15 ? '>15' : '<15';
    const distance = n % 9 === 0 ? null : km;
    return { city: ['FR', 'DE', 'UK'][n % 3], 'distance é': distance, hour, seats, member, day, tier, price, fare };
  }),
  { day: 'date' },
);

/** Also with gaps where training had none. `hour` stays whole, so pandas reads it as int64. */
export const newRides = sdk.Frame.fromRows(
  rides
    .drop('price', 'fare')
    .toRows()
    .slice(0, 30)
    .map((row, n) => ({ ...row, ...[{}, { seats: null }, { day: null }, { member: null }, { city: 'ES' }][n % 5] })),
  { day: 'date' },
);

export async function writeNewRides(folder: string): Promise<{ csv: string; parquet: string }> {
  const files = { csv: join(folder, 'new.csv'), parquet: join(folder, 'new.parquet') };
  for (const file of Object.values(files)) await sdk.writeTable(file, newRides);
  return files;
}

const close = (value: unknown): unknown => (typeof value === 'number' ? expect.closeTo(value, 5) : value);

/** What pyfunc gives: the predictions, or with `details` a record of all that `score` adds. */
export function expected(model: sdk.Model, details: boolean, interval?: number): unknown[] {
  const scored = model.score(newRides, { interval }).drop(...newRides.names);
  if (!details) return scored.values('prediction').map(close);
  return scored
    .toRows()
    .map((row) => Object.fromEntries(Object.entries(row).map(([name, value]) => [name, close(value)])));
}

/** Only a model that was exported with a range gives the details unasked. */
export function expectPyfunc(seen: Record<string, unknown>, model: sdk.Model, interval?: number): void {
  const hasRange = interval !== undefined;
  const rows = expected(model, hasRange, interval);
  expect(seen.outputs).toEqual(hasRange ? ['prediction', 'prediction_low', 'prediction_high'] : ['prediction']);
  const forms = Object.entries(seen.forms as object);
  expect(forms).toHaveLength(5);
  for (const [form, scored] of forms) expect(scored, form).toEqual(rows);
  expect(seen['only gaps']).toEqual(rows.filter((_, row) => newRides.values('tier')[row] === null));
  expect(seen['with details']).toEqual(expected(model, true, interval));
  expect(seen['without details']).toEqual(expected(model, false));
  expect(seen['missing column']).toContain("missing inputs ['hour']");
  expect(seen['text for a number']).toContain("'hour' must hold numbers");
}
