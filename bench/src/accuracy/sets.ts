// Two groups of twelve public tables, read from a folder that the user names. docs/reference/search.md gives its layout.
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { toolsPath } from '../places.js';

export interface DataSet {
  readonly name: string;
  readonly target: string;
  readonly flags: readonly string[];
  readonly training: string;
  readonly test: string;
  /** Whether two classes are judged by 1 − AUC, and not by log loss. */
  readonly ranks: boolean;
  /** Added to a loss and to the peer's before they are divided, so that a nearly solved table cannot dominate. */
  readonly allowance: number;
  /** The recorded loss that a default model is set beside, and the one for `--best`. */
  readonly peers: Readonly<Record<'usual' | 'best', number>>;
}

export interface Group {
  readonly name: string;
  readonly peerNames: Readonly<Record<'usual' | 'best', string>>;
  readonly sets: readonly DataSet[];
}

interface Everyday {
  readonly name: string;
  readonly target: string;
  /** Ids and leaks. */
  readonly leftOut?: readonly string[];
  /** Whether whole numbers that would be taken for classes are to be run as regression. */
  readonly isRegression?: boolean;
  /** The loss of predicting the training rows' mean or class shares. */
  readonly baseline: number;
  /** The lowest loss of AutoGluon 1.6, FLAML 2.8, LightGBM 4.7, skrub 0.11 and Spark 4.0, in one run each. */
  readonly bestPeer: number;
}

const everyday: readonly Everyday[] = [
  { name: 'adult', target: 'salary', baseline: 0.554599, bestPeer: 0.279352 },
  { name: 'universal-bank', target: 'Personal Loan', leftOut: ['ID'], baseline: 0.310534, bestPeer: 0.0330245 },
  { name: 'german-credit', target: 'default', baseline: 0.586861, bestPeer: 0.478565 },
  { name: 'titanic', target: 'Survived', leftOut: ['PassengerId'], baseline: 0.685624, bestPeer: 0.428334 },
  {
    name: 'penguins-raw',
    target: 'Species',
    leftOut: ['Sample Number', 'Individual ID'],
    baseline: 1.09151,
    bestPeer: 0.0366901,
  },
  { name: 'letter', target: 'class', baseline: 3.26006, bestPeer: 0.118185 },
  { name: 'winequality-white', target: 'quality', isRegression: true, baseline: 0.894361, bestPeer: 0.633384 },
  { name: 'ames-housing', target: 'SalePrice', leftOut: ['Order', 'PID'], baseline: 82212.5, bestPeer: 22427.7 },
  { name: 'california-housing', target: 'median_house_value', baseline: 116449, bestPeer: 44830 },
  {
    name: 'bike-sharing-hour',
    target: 'cnt',
    leftOut: ['instant', 'casual', 'registered'],
    baseline: 179.358,
    bestPeer: 33.4757,
  },
  { name: 'nycflights', target: 'arr_delay', leftOut: ['arr_time', 'air_time'], baseline: 41.9262, bestPeer: 16.3244 },
  { name: 'insurance', target: 'charges', baseline: 13112.3, bestPeer: 5104.65 },
];

const ALLOWANCE_SHARE = 0.01;
/** A row is a test row when the first byte of the SHA-256 of its number is below this: about a quarter of them. */
const TEST_BYTE = 64;

const isTestRow = (row: number): boolean => createHash('sha256').update(String(row)).digest()[0] < TEST_BYTE;

const linesOf = (path: string): string[] => readFileSync(path, 'utf8').trimEnd().split(/\r?\n/);

/** Writes one part of a table, line for line as it is. No cell in these files spans lines. */
function writePart(source: string, name: string, part: 'training' | 'test'): string {
  const [header, ...lines] = linesOf(source);
  const path = toolsPath('accuracy', `${name}-${part}.csv`);
  writeFileSync(path, [header, ...lines.filter((_, row) => isTestRow(row) === (part === 'test')), ''].join('\n'));
  return path;
}

function everydaySets(folder: string): DataSet[] {
  return everyday.flatMap(({ name, target, leftOut = [], isRegression, baseline, bestPeer }) => {
    const source = join(folder, `${name}.csv`);
    if (!existsSync(source)) return [];
    return {
      name,
      target,
      flags: [...leftOut.flatMap((column) => ['--drop', column]), ...(isRegression ? ['--task', 'regression'] : [])],
      training: writePart(source, name, 'training'),
      test: writePart(source, name, 'test'),
      ranks: false,
      allowance: ALLOWANCE_SHARE * baseline,
      peers: { usual: bestPeer, best: bestPeer },
    };
  });
}

function tabArenaSets(folder: string): DataSet[] {
  const list = join(folder, 'sets.tsv');
  if (!existsSync(list)) return [];
  const [header, ...rows] = linesOf(list).map((line) => line.split('\t'));
  return rows.map((cells) => {
    const cell = (column: string): string => {
      if (!header.includes(column)) throw new Error(`${list} has no column "${column}".`);
      return cells[header.indexOf(column)];
    };
    return {
      name: cell('set'),
      target: cell('target'),
      flags: ['--task', cell('task')],
      training: join(folder, `${cell('set')}.train.csv`),
      test: join(folder, `${cell('set')}.test.csv`),
      ranks: cell('task') === 'binary',
      allowance: 0,
      peers: { usual: Number(cell('autogluonBest')), best: Number(cell('tabpfn3')) },
    };
  });
}

/** The groups of which the folder holds any table. */
export function readGroups(folder: string): Group[] {
  const groups = [
    {
      name: 'tabular',
      peerNames: { usual: 'Best peer', best: 'Best peer' },
      sets: everydaySets(join(folder, 'tabular')),
    },
    {
      name: 'tabarena',
      peerNames: { usual: "AutoGluon's best preset", best: 'TabPFN-3' },
      sets: tabArenaSets(join(folder, 'tabarena')),
    },
  ];
  return groups.filter(({ sets }) => sets.length > 0);
}
