import { compare, type Job, type Settings, type Target } from '../compare.js';
import { autopipe, peer, type Measurement } from '../programs.js';
import { classesTable, mainTable, realTable, wideTable, type Split } from '../tables.js';
import { trainedModel, trainPeer, trainTrees } from '../training.js';

const AS_GOOD_AS_LIGHTGBM: Target = { of: 'loss', peer: 'LightGBM', atMost: 1.005 };
const LEVEL_WITH_LIGHTGBM: readonly Target[] = [{ of: 'time', peer: 'LightGBM', atMost: 1 }, AS_GOOD_AS_LIGHTGBM];

const boosters = (table: Split): Record<string, () => Measurement> => ({
  Autopipe: () => trainTrees('gbt', table),
  LightGBM: () => trainPeer('lightgbm', table),
});

const againstLightGbm = (table: Split, settings: Settings): Promise<string> =>
  compare({ unit: 's', contenders: boosters(table), targets: LEVEL_WITH_LIGHTGBM }, settings);

export const boosting: Job = {
  name: 'boosting',
  summary: 'Read the main table and boost 100 trees: 31 leaves, 255 bins, step 0.1. Log loss on 100,000 other rows.',
  run(settings) {
    const table = mainTable();
    const contenders = {
      ...boosters(table),
      'scikit-learn': (): Measurement => trainPeer('sklearn', table),
      XGBoost: (): Measurement => trainPeer('xgboost', table),
    };
    const halves = (['time', 'peakMB'] as const).map((of) => ({ of, peer: 'LightGBM', atMost: 0.5 }));
    return compare({ unit: 's', contenders, targets: [...LEVEL_WITH_LIGHTGBM, ...halves] }, settings);
  },
};

export const wide: Job = {
  name: 'wide',
  summary: 'The same boosting on 50,000 rows of 500 numbers.',
  run: (settings) => againstLightGbm(wideTable(), settings),
};

export const classes: Job = {
  name: 'classes',
  summary: 'The same boosting on 20,000 rows of 16 numbers and 26 classes, which makes 2,600 trees.',
  run: (settings) => againstLightGbm(classesTable(), settings),
};

export const real: Job = {
  name: 'real',
  summary: 'The same boosting on 26,048 rows of the Adult census data.',
  run(settings) {
    const table = realTable();
    if (!table) return 'Skipped: ../shared/data/tabular/adult.csv is absent.';
    const targets = [{ of: 'time', peer: 'LightGBM', atMost: 2 } as const, AS_GOOD_AS_LIGHTGBM];
    return compare({ unit: 's', contenders: boosters(table), targets }, settings);
  },
};

export const forest: Job = {
  name: 'forest',
  summary: 'Read 100,000 rows of the main table and grow a forest of 100 trees, 12 deep.',
  run(settings) {
    const table = mainTable(100_000);
    const contenders = {
      Autopipe: (): Measurement => trainTrees('forest', table),
      'scikit-learn': (): Measurement => trainPeer('forest', table),
    };
    return compare(
      {
        unit: 's',
        contenders,
        targets: [
          { of: 'time', peer: 'scikit-learn', atMost: 0.2 },
          { of: 'loss', peer: 'scikit-learn', atMost: 1 },
        ],
      },
      settings,
    );
  },
};

export const explain: Job = {
  name: 'explain',
  summary: "Read 100,000 rows and write each column's Shapley value under the 100 boosted trees, CSV to CSV.",
  run(settings) {
    const table = mainTable();
    const ours = trainedModel('gbt', table);
    const theirs = trainedModel('lightgbm', table);
    const contenders = {
      Autopipe: (): Measurement => autopipe('explain', ours, table.test, '--out', 'contributions.csv'),
      LightGBM: (): Measurement => peer('trees.py', ['explain', 'lightgbm', theirs, table.test, table.target]),
    };
    return compare({ unit: 's', contenders, targets: [{ of: 'time', peer: 'LightGBM', atMost: 1 }] }, settings);
  },
};
