import { readFileSync } from 'node:fs';
import { ridesTable } from './tables.js';

/** The first held-out rides as JSON objects. A distance always has a point, which MLflow's signature asks for. */
export function rideRecords(count: number): string[] {
  const lines = readFileSync(ridesTable().test, 'utf8')
    .split('\n', count + 1)
    .slice(1);
  return lines.filter(Boolean).map((line) => {
    const [city, distanceKm, hour] = line.split(',');
    return `{"city":"${city}","distanceKm":${Number(distanceKm).toFixed(2)},"hour":${hour}}`;
  });
}
