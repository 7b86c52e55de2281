// How long the default search takes on a large table, and how well a budget is kept.
import { compare, figure, markdownTable, type Job } from '../compare.js';
import { toolsPath } from '../places.js';
import { autopipe, lossOf, type Measurement } from '../programs.js';
import { mainTable, type Split } from '../tables.js';
import { trainPeer } from '../training.js';

const BUDGETS = [5, 15, 60];

function trainByDefault({ train, test, target }: Split, ...flags: string[]): Measurement {
  const model = toolsPath('scratch', 'automatic.autopipe');
  const { time, peakMB } = autopipe('train', train, '--target', target, '--out', model, ...flags);
  return { time, peakMB, loss: lossOf(model, test, 'logLoss') };
}

export const automatic: Job = {
  name: 'automatic',
  summary: '`train` with only a target on the main table, beside one fit of 100 trees by LightGBM.',
  run(settings) {
    const table = mainTable();
    const contenders = { Autopipe: () => trainByDefault(table), LightGBM: () => trainPeer('lightgbm', table) };
    const targets = [
      { of: 'time', atMost: 120 },
      { of: 'loss', peer: 'LightGBM', atMost: 1 },
    ] as const;
    return compare({ unit: 'seconds', contenders, targets, runs: 1 }, settings);
  },
};

export const budget: Job = {
  name: 'budget',
  summary: '`train --budget` on the main table and on a tenth of it: the whole command may overrun by 10%.',
  optional: true,
  run() {
    const rows = [100_000, 1_000_000].flatMap((size) =>
      BUDGETS.map((seconds) => {
        const { time, loss } = trainByDefault(mainTable(size), '--budget', String(seconds));
        return [String(size), String(seconds), figure(time), figure(loss, 5), time <= 1.1 * seconds ? 'Met' : 'Missed'];
      }),
    );
    return markdownTable([['Rows', 'Budget', 'Seconds', 'Loss', ''], ...rows]);
  },
};
