// The benchmark's tables. All but the real one are synthetic and seeded, and each is written once.
import { createHash } from 'node:crypto';
import { closeSync, existsSync, openSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { seededRandom, type Random } from '@autopipe/core/internal';
import { sharedPath, toolsPath } from './places.js';

/** Files to train on and to measure the loss on. */
export interface Split {
  readonly train: string;
  readonly test: string;
  readonly target: string;
}

interface Design {
  readonly header: readonly string[];
  row(random: Random, index: number): readonly (string | number)[];
}

const TEST_ROWS = 100_000;
const range = <T>(length: number, item: (at: number) => T): T[] => Array.from({ length }, (_, at) => item(at));
const coin = (random: Random, logOdds: number): string => (random.next() < 1 / (1 + Math.exp(-logOdds)) ? 'yes' : 'no');

function write(name: string, design: Design, rows: number, seed: number): string {
  // The name carries a hash of the first rows, so that a changed design is never served from an old file.
  const probe = seededRandom(seed);
  const hash = createHash('sha256').update(JSON.stringify([design.header, range(200, (at) => design.row(probe, at))]));
  const path = toolsPath('data', `${name}-${rows}-${hash.digest('hex').slice(0, 6)}.csv`);
  if (existsSync(path)) return path;
  console.error(`Writing ${path}`);
  const random = seededRandom(seed);
  const partial = `${path}.${process.pid}`;
  const file = openSync(partial, 'w');
  writeFileSync(file, `${design.header.join()}\n`);
  for (let from = 0; from < rows; from += 1000) {
    writeFileSync(
      file,
      range(Math.min(1000, rows - from), (at) => `${design.row(random, from + at).join()}\n`).join(''),
    );
  }
  closeSync(file);
  renameSync(partial, path);
  return path;
}

const split = (name: string, design: Design, rows: number, testRows: number): Split => ({
  train: write(name, design, rows, 1),
  test: write(`${name}-test`, design, testRows, 2),
  target: design.header[design.header.length - 1],
});

function mainDesign(): Design {
  const fixed = seededRandom(0);
  const effects = [3, 8, 20, 50, 200].map((levels) => range(levels, () => fixed.normal()));
  const scales = [1, 10, 100, 1000, 50, 5, 200, 10, 1000, 100, 20, 500, 30, 300];
  return {
    header: ['id', ...scales.map((_, at) => `n${at + 1}`), ...effects.map((_, at) => `c${at + 1}`), 'target'],
    row(random, index) {
      const x = scales.map(() => random.normal());
      const levels = effects.map(({ length }) => Math.floor(length * random.next() ** 1.5));
      const e = levels.map((level, at) => effects[at][level]);
      const numeric =
        0.9 * x[0] - 0.7 * x[1] + 0.8 * x[2] * x[3] + Math.sin(2 * x[4]) + 0.4 * (x[5] ** 2 - 1) + 0.3 * x[8];
      const mixed = (x[6] > 0.5 ? 0.8 * x[7] : 0) + 0.5 * e[0] * x[9] + 0.4 * e[1] + 0.4 * e[2] * e[3] + 0.4 * e[4];
      const numbers = x.map((value, at) => {
        if ((at === 1 || at === 4) && random.next() < 0.05) return '';
        return (scales[at] * (at % 4 === 3 ? Math.exp(value) : value)).toFixed(2);
      });
      return [
        index + 1,
        ...numbers,
        ...levels.map((level, at) => `${['plan', 'region', 'trade', 'city', 'store'][at]}_${level}`),
        coin(random, numeric + mixed - 0.6),
      ];
    },
  };
}

/** An id, 14 numbers (5% gaps in two), 5 text columns of 3 to 200 levels, and a binary target with interactions. */
export const mainTable = (rows = 1_000_000): Split => split('main', mainDesign(), rows, TEST_ROWS);

/** Numbers only, of which the first 40 bear on a binary target. */
export function wideTable(columns = 500): Split {
  const design: Design = {
    header: [...range(columns, (at) => `n${at + 1}`), 'target'],
    row(random) {
      const x = range(columns, () => random.normal());
      const terms = range(20, (at) => (x[at] + (at % 2) * x[at] * x[20 + at]) / (1 + at / 4));
      return [
        ...x.map((value) => (10 * value).toFixed(2)),
        coin(
          random,
          terms.reduce((sum, term) => sum + term),
        ),
      ];
    },
  };
  return split(`wide${columns}`, design, 50_000, 20_000);
}

/** 16 numbers, drawn around one of three centres for each of 26 classes. */
export function classesTable(): Split {
  const fixed = seededRandom(0);
  const centres = range(3 * 26, () => range(16, () => fixed.normal()));
  const design: Design = {
    header: [...range(16, (at) => `n${at + 1}`), 'letter'],
    row(random) {
      const at = random.below(centres.length);
      return [
        ...centres[at].map((centre) => (centre + random.normal()).toFixed(2)),
        String.fromCharCode(65 + (at % 26)),
      ];
    },
  };
  return split('classes', design, 20_000, 20_000);
}

export function ridesTable(): Split {
  const fares = Object.entries({ Amsterdam: 2.4, Berlin: 2, Lisbon: 1.1, Madrid: 1.3, Paris: 1.9 });
  const design: Design = {
    header: ['city', 'distanceKm', 'hour', 'price'],
    row(random) {
      const [city, fare] = fares[random.below(fares.length)];
      const distance = Math.exp(1.5 + 0.6 * random.normal());
      const hour = random.below(24);
      const isPeak = (hour >= 7 && hour < 10) || (hour >= 16 && hour < 20);
      return [city, distance.toFixed(2), hour, (5 + fare * distance + (isPeak ? 2.5 : 0) + random.normal()).toFixed(2)];
    },
  };
  return split('rides', design, 1_000_000, TEST_ROWS);
}

/** The 1994 US census extract (Becker and Kohavi), with every fifth row held out; `undefined` if it is absent. */
export function realTable(): Split | undefined {
  const source = sharedPath('data', 'tabular', 'adult.csv');
  if (!existsSync(source)) return undefined;
  const [header, ...lines] = readFileSync(source, 'utf8').trimEnd().split('\n');
  const [train, test] = ['train', 'test'].map((part) => {
    const path = toolsPath('data', `adult-${part}.csv`);
    writeFileSync(path, `${[header, ...lines.filter((_, at) => (at % 5 === 0) === (part === 'test'))].join('\n')}\n`);
    return path;
  });
  return { train, test, target: 'salary' };
}
