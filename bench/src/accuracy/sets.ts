// The twelve public sets, their fixed split and the peers' recorded losses, all read from beside the repository.
import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { sharedPath, toolsPath } from '../places.js';

export interface DataSet {
  readonly name: string;
  readonly target: string;
  /** Ids and leaks. */
  readonly leftOut: readonly string[];
  /** The loss of predicting the training rows' mean or class shares. */
  readonly baseline: number;
  /** In the order of `peers`. */
  readonly losses: readonly number[];
  /** Whether whole numbers that would be taken for classes are to be run as regression. */
  readonly isRegression: boolean;
}

export interface Recorded {
  readonly peers: readonly string[];
  readonly seconds: readonly number[];
  readonly sets: readonly DataSet[];
}

export const recordPath = sharedPath('accuracy.md');

/** Its table has a set, a target, the columns left out and the baseline, then a column for each peer. */
export function readRecord(): Recorded {
  const text = readFileSync(recordPath, 'utf8');
  const lines = text.split('\n').filter((line) => line.startsWith('|'));
  const [header, , ...rows] = lines.map((line) =>
    line
      .split('|')
      .slice(1, -1)
      .map((cell) => cell.replaceAll('*', '').trim()),
  );
  const sets = rows
    .filter(([, target]) => target !== '')
    .map(([name, target, leftOut, baseline, ...losses]) => ({
      name,
      target,
      leftOut: leftOut === '' ? [] : leftOut.split(', '),
      baseline: Number(baseline),
      losses: losses.map(Number),
      isRegression: text.includes(`\`${name}\` is run as regression`),
    }));
  return { peers: header.slice(4), seconds: rows[rows.length - 1].slice(4).map(Number), sets };
}

const isTestRow = (row: number): boolean => createHash('sha256').update(String(row)).digest()[0] < 64;

/** Writes the set's two parts, line for line as they are. No cell in these files spans lines. */
export function split({ name }: DataSet): { training: string; test: string } {
  const [header, ...lines] = readFileSync(sharedPath('data', 'tabular', `${name}.csv`), 'utf8')
    .trimEnd()
    .split(/\r?\n/);
  const [training, test] = [false, true].map((isTest) => {
    const path = toolsPath('accuracy', `${name}-${isTest ? 'test' : 'training'}.csv`);
    writeFileSync(path, [header, ...lines.filter((_, row) => isTestRow(row) === isTest), ''].join('\n'));
    return path;
  });
  return { training, test };
}
