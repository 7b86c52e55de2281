import { existsSync, readFileSync } from 'node:fs';
import type { TrainReport } from '@autopipe/sdk';
import { figure, markdownTable, type Job } from '../compare.js';
import { toolsPath } from '../places.js';
import { autopipe } from '../programs.js';
import { readRecord, recordPath, split, type DataSet } from './sets.js';

const TARGET_RATIO = 1;
const WORST_RATIO = 1.1;

type Row = Readonly<Record<string, string | number | boolean | null>>;

const mean = (values: readonly number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;
const geometricMean = (values: readonly number[]): number => Math.exp(mean(values.map(Math.log)));

/** A hundredth of the baseline is added to both, so that a nearly solved set cannot dominate. */
const ratio = (loss: number, { baseline, losses }: DataSet): number =>
  (loss + baseline / 100) / (Math.min(...losses) + baseline / 100);

/** Worked out here from what `predict` wrote, so that it owes nothing to our own metrics. */
function lossOf(predictions: string, target: string, isRegression: boolean): number {
  const rows = readFileSync(predictions, 'utf8')
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line) as Row);
  const labelled = rows.filter((row) => row[target] !== null);
  if (isRegression) return Math.sqrt(mean(labelled.map((row) => (Number(row.prediction) - Number(row[target])) ** 2)));
  return mean(
    labelled.map((row) => -Math.log(Math.max(1e-15, Number(row[`probability_${String(row[target])}`] ?? 0)))),
  );
}

function runSet(set: DataSet): { set: DataSet; loss: number; seconds: number; report: TrainReport } {
  const { training, test } = split(set);
  const [model, predictions] = ['autopipe', 'jsonl'].map((extension) =>
    toolsPath('accuracy', `${set.name}.${extension}`),
  );
  const flags = [
    ...set.leftOut.flatMap((column) => ['--drop', column]),
    ...(set.isRegression ? ['--task', 'regression'] : []),
  ];
  const { time, stdout } = autopipe('train', training, '--target', set.target, '--out', model, '--json', ...flags);
  const report = JSON.parse(stdout) as TrainReport;
  autopipe('predict', model, test, '--out', predictions);
  return { set, loss: lossOf(predictions, set.target, report.task === 'regression'), seconds: time, report };
}

const verdict = (what: string, value: number, atMost: number): string =>
  `- ${value <= atMost ? 'Met' : 'Missed'}: ${what} is ${figure(value, 4)}; the target is at most ${figure(atMost)}.`;

export const accuracy: Job = {
  name: 'accuracy',
  summary:
    "`train` with only a target on twelve public sets: the loss on fixed test rows, beside the peers' recorded losses.",
  run() {
    if (!existsSync(recordPath)) return 'Skipped: the data sets and the record of the peers (../shared) are not there.';
    const { peers, seconds, sets } = readRecord();
    const results = sets.map(runSet);
    const ratios = results.map(({ loss, set }) => ratio(loss, set));
    const total = results.reduce((sum, result) => sum + result.seconds, 0);
    const bySet = results.map(({ set, loss, seconds: time, report: { cost, chosen } }, at) => {
      const best = Math.min(...set.losses);
      const size = [figure(cost.modelBytes / 1e6, 2), figure(cost.microsecondsPerRow, 2)];
      return [
        set.name,
        figure(loss, 5),
        `${figure(best, 5)} (${peers[set.losses.indexOf(best)]})`,
        ratios[at].toFixed(3),
        time.toFixed(1),
        ...size,
        chosen.description,
      ];
    });
    const byPeer = peers.map((peer, at) => [
      peer,
      geometricMean(sets.map((set) => ratio(set.losses[at], set))).toFixed(3),
      String(seconds[at]),
    ]);
    return [
      markdownTable([['Set', 'Loss', 'Best peer', 'Ratio', 'Seconds', 'MB', 'µs a row', 'Model'], ...bySet]),
      markdownTable([
        ['', 'Ratio', 'Seconds in all'],
        ['Autopipe', geometricMean(ratios).toFixed(3), total.toFixed(0)],
        ...byPeer,
      ]),
      [
        verdict("the ratios' geometric mean", geometricMean(ratios), TARGET_RATIO),
        verdict('the largest ratio', Math.max(...ratios), WORST_RATIO),
        verdict(`the time as a share of ${peers[0]}'s recorded time`, total / seconds[0], 0.5),
      ].join('\n'),
    ].join('\n\n');
  },
};
