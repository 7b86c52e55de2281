import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { seededRandom } from '@autopipe/core/internal';
import { Frame, writeTable, profile } from '@autopipe/sdk';
import { expect } from 'vitest';
import { Session } from '../../packages/spark-connect/src/transport/session.js';
import type { Cluster } from './server.js';

export const CITY = "it's `the` ${city}.name";
export const CITIES = ['Oslo', "O'Hare", 'a\\b', '${x} __THIS__', 'Zürich'];

/** Gaps, dates, awkward names and values, and three targets whose rules are known. */
export function trips(count = 400, seed = 1): Frame {
  const random = seededRandom(seed);
  const rows = Array.from({ length: count }, (_, id) => {
    const km = Math.round(2000 * random.next()) / 100;
    const city = random.below(CITIES.length);
    const rush = random.next() < 0.3;
    const price = 3 + 2 * km + 4 * city + (rush ? 5 : 0) + 6 * (random.next() - 0.5);
    return {
      trip_id: 1000 + id,
      [CITY]: random.next() < 0.05 ? null : CITIES[city],
      'distance km': km,
      tip: random.next() < 0.2 ? null : random.below(9),
      rush,
      day: new Date(Date.UTC(2024, 0, 1 + id)),
      driver: `d${id % 40}`,
      fold: id % 2,
      price,
      dear: price + 20 * (random.next() - 0.5) > 42 ? 'yes' : 'no',
      band: ['low', 'mid', 'top'][Math.max(0, Math.min(2, Math.floor((price + 10 * random.next() - 14) / 18)))],
    };
  });
  return Frame.fromRows(rows, { day: 'date' });
}

export const freshFolder = (cluster: Cluster): string => mkdtempSync(join(cluster.folder, 'case-'));

export async function stored(cluster: Cluster, name: string, frame: Frame): Promise<string> {
  const path = join(freshFolder(cluster), name);
  await writeTable(path, frame);
  return path;
}

/** Runs statements in a session of their own, and gives the last one's rows. */
export const sql = ({ engine }: Cluster, ...statements: string[]): Promise<unknown[][]> =>
  Session.run({ engine }, async (session) => {
    let rows: unknown[][] = [];
    for (const statement of statements) rows = await session.query(statement);
    return rows;
  });

/** A value to match, in which each number may be off by a relative `tolerance`. A large whole number must be exact. */
export function about(value: unknown, tolerance = 1e-9): unknown {
  if (typeof value === 'number' && Number.isFinite(value) && !(Number.isInteger(value) && Math.abs(value) > 1e6))
    return expect.closeTo(value, -Math.log10(2 * tolerance * Math.max(1, Math.abs(value))));
  if (Array.isArray(value)) return value.map((item) => about(item, tolerance));
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, about(item, tolerance)]));
}

/** The columns that scoring adds. */
export const predicted = (frame: Frame): object[] =>
  frame.select(...frame.names.filter((name) => /^(prediction$|probability_)/.test(name))).toRows();

/** A cluster's profile is made of counts and sums, so it lacks what takes rows to see. */
export function countedProfile(frame: Frame, options = {}) {
  const { associations: _associations, ...counted } = profile(frame, options);
  if (counted.target === undefined) return counted;
  const { relations: _relations, ...target } = counted.target;
  return { ...counted, target };
}
