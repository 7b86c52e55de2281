// How long the default search takes on a large table, and how well a budget is kept.
import { join } from 'node:path';
import { compare, figure, markdownTable, type Job, type Target } from '../compare.js';
import { toolsPath } from '../places.js';
import { autopipe, execute, lossOf, type Measurement } from '../programs.js';
import { mainTable, type Split } from '../tables.js';
import { trainPeer } from '../training.js';

const BUDGETS = [5, 15, 60];
const OTHER = 'the other build';

function trainByDefault({ train, test, target }: Split, ...flags: string[]): Measurement {
  const model = toolsPath('scratch', 'automatic.autopipe');
  const { time, peakMB } = autopipe('train', train, '--target', target, '--out', model, ...flags);
  return { time, peakMB, loss: lossOf(model, test, 'logLoss') };
}

/** The same by another built checkout. This build opens its model. */
function trainWith(checkout: string, { train, test, target }: Split): Measurement {
  const cli = join(checkout, 'apps', 'cli', 'bin', 'autopipe.js');
  const model = toolsPath('scratch', 'other.autopipe');
  const { time } = execute(process.execPath, [cli, 'train', train, '--target', target, '--out', model]);
  return { time, loss: lossOf(model, test, 'logLoss') };
}

export const automatic: Job = {
  name: 'automatic',
  summary: '`train` with only a target on the main table, beside one fit of 100 trees by LightGBM.',
  run(settings) {
    const table = mainTable();
    const { against } = settings;
    const contenders: Record<string, () => Measurement> = {
      Autopipe: () => trainByDefault(table),
      LightGBM: () => trainPeer('lightgbm', table),
    };
    const targets: Target[] = [{ of: 'loss', peer: 'LightGBM', atMost: 1 }];
    if (against !== undefined) {
      contenders[OTHER] = (): Measurement => trainWith(against, table);
      targets.push({ of: 'time', peer: OTHER, atMost: 0.4 }, { of: 'loss', peer: OTHER, atMost: 1 });
    }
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
