// `train` with only a target on public tables: loss, size and time, beside recorded peers and an earlier build.
import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { TrainReport } from '@autopipe/sdk';
import { figure, markdownTable, median, type Job, type Settings } from '../compare.js';
import { benchPath, sharedPath, toolsPath } from '../places.js';
import { execute } from '../programs.js';
import { logLoss, mean, rankingLoss, rmse, type Row } from './losses.js';
import { readGroups, type DataSet, type Group } from './sets.js';

type Effort = 'usual' | 'best';

interface Result {
  readonly loss: number;
  readonly seconds: number;
  readonly bytes: number;
  readonly microseconds: number;
  readonly description: string;
}

/** The most that the ratios to each group's peer may be: their geometric mean, their median and the largest. */
const LOSS_TARGETS: Readonly<Record<string, Record<Effort, { mean?: number; median?: number; largest?: number }>>> = {
  tabular: { usual: { mean: 1, largest: 1.1 }, best: { mean: 1 } },
  tabarena: { usual: { mean: 0.95, median: 1 }, best: { median: 1 } },
};
/** The most that the sums may be, as shares of those of release 0.1.0. */
const COST_TARGETS = { bytes: 0.1, microseconds: 0.2, seconds: 0.75 };
const COSTS = ['bytes', 'microseconds', 'seconds'] as const;
const COST_NAMES = { bytes: 'the size of the models', microseconds: 'the time of a row', seconds: 'the time to train' };

const ROW_TIME = benchPath('dist', 'row-time.js');

const geometricMean = (values: readonly number[]): number => Math.exp(mean(values.map(Math.log)));

function lossOf(predictions: string, { target, ranks }: DataSet, { task }: TrainReport): number {
  const lines = readFileSync(predictions, 'utf8').trimEnd().split('\n');
  const rows = lines.map((line) => JSON.parse(line) as Row).filter((row) => row[target] !== null);
  if (task === 'regression') return rmse(rows, target);
  return (ranks ? rankingLoss : logLoss)(rows, target);
}

/** `checkout` is the folder of a built copy of this repository. */
function runSet(checkout: string, set: DataSet, effort: Effort): Result {
  const cli = join(checkout, 'apps', 'cli', 'bin', 'autopipe.js');
  const model = toolsPath('accuracy', `${set.name}.autopipe`);
  const predictions = toolsPath('accuracy', `${set.name}.jsonl`);
  const flags = [
    '--target',
    set.target,
    '--out',
    model,
    '--json',
    ...set.flags,
    ...(effort === 'best' ? ['--best'] : []),
  ];
  const { time, stdout } = execute(process.execPath, [cli, 'train', set.training, ...flags]);
  const report = JSON.parse(stdout) as TrainReport;
  execute(process.execPath, [cli, 'predict', model, set.test, '--out', predictions]);
  return {
    loss: lossOf(predictions, set, report),
    seconds: time,
    bytes: statSync(model).size,
    microseconds: Number(execute(process.execPath, [ROW_TIME, checkout, model, set.test]).stdout),
    description: report.chosen.description,
  };
}

function verdict(what: string, value: number, atMost?: number): string {
  if (atMost === undefined) return `- Measured: ${what} is ${figure(value, 4)}.`;
  return `- ${value <= atMost ? 'Met' : 'Missed'}: ${what} is ${figure(value, 4)}; the target is at most ${figure(atMost)}.`;
}

function describeGroup({ name, peerNames, sets }: Group, results: readonly Result[], effort: Effort): string {
  const ratios = sets.map(({ allowance, peers }, at) => (results[at].loss + allowance) / (peers[effort] + allowance));
  const rows = results.map(({ loss, seconds, bytes, microseconds, description }, at) => [
    sets[at].name,
    figure(loss, 5),
    figure(sets[at].peers[effort], 5),
    ratios[at].toFixed(3),
    seconds.toFixed(1),
    figure(bytes / 1e6, 2),
    figure(microseconds, 2),
    description,
  ]);
  const targets = LOSS_TARGETS[name][effort];
  const verdicts = [
    verdict("the ratios' geometric mean", geometricMean(ratios), targets.mean),
    verdict('their median', median(ratios), targets.median),
    verdict('the largest', Math.max(...ratios), targets.largest),
  ];
  const header = ['Set', 'Loss', peerNames[effort], 'Ratio', 'Seconds', 'MB', 'µs a row', 'Model'];
  return [`### ${name}`, markdownTable([header, ...rows]), verdicts.join('\n')].join('\n\n');
}

function describeChange(sets: readonly DataSet[], ours: readonly Result[], earlier: readonly Result[]): string {
  const losses = sets.map(({ allowance }, at) => (ours[at].loss + allowance) / (earlier[at].loss + allowance));
  const costs = COSTS.map((key) => {
    const share = mean(ours.map((result) => result[key])) / mean(earlier.map((result) => result[key]));
    return verdict(COST_NAMES[key], share, COST_TARGETS[key]);
  });
  const verdicts = [
    verdict("the losses' geometric mean", geometricMean(losses), 1),
    verdict('their median', median(losses)),
    ...costs,
  ];
  const rows = sets.map(({ name }, at) => {
    const shares = COSTS.map((key) => ours[at][key] / earlier[at][key]);
    return [name, ...[losses[at], ...shares].map((share) => share.toFixed(3))];
  });
  const table = markdownTable([['Set', 'Loss', 'Size', 'Row time', 'Training time'], ...rows]);
  return ["### As a share of the other build's", table, verdicts.join('\n')].join('\n\n');
}

function run({ data = sharedPath('data'), against }: Settings, effort: Effort): string {
  const groups = readGroups(data);
  if (groups.length === 0) return `Skipped: ${data} holds none of the tables. Name their folder with --data.`;
  const other = effort === 'usual' ? against : undefined;
  const earlier: Result[] = [];
  // The two builds take turns, so that a machine whose speed drifts treats them alike.
  const results = groups.map(({ sets }) =>
    sets.map((set) => {
      if (other !== undefined) earlier.push(runSet(other, set, effort));
      return runSet(benchPath('..'), set, effort);
    }),
  );
  const parts = groups.map((group, at) => describeGroup(group, results[at], effort));
  if (other !== undefined) {
    const sets = groups.flatMap((group) => group.sets);
    parts.push(describeChange(sets, results.flat(), earlier));
  }
  return parts.join('\n\n');
}

export const accuracy: Job = {
  name: 'accuracy',
  summary: "`train` with only a target on 24 public tables: loss, size and time, beside the peers' recorded losses.",
  run: (settings) => run(settings, 'usual'),
};

export const accuracyBest: Job = {
  name: 'accuracy-best',
  summary: 'The same with `--best`.',
  optional: true,
  run: (settings) => run(settings, 'best'),
};
