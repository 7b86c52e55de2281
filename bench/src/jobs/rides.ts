import { spawnSync } from 'node:child_process';
import { compare, type Job } from '../compare.js';
import { toolsPath } from '../places.js';
import { peer, type Measurement } from '../programs.js';
import { ridesTable } from '../tables.js';
import { trainRides } from '../training.js';

export const rides: Job = {
  name: 'rides',
  summary: 'Read 1M rides and tune their linear pipeline: a 3 × 3 grid, 3 folds, a refit. RMSE on 100,000 other rows.',
  async run(settings) {
    const { train, test } = ridesTable();
    const hasJava = spawnSync('java', ['-version']).status === 0;
    const files = (name: string): string[] => [toolsPath('scratch', `rides.${name}`), train, test];
    const contenders = {
      Autopipe: trainRides,
      'scikit-learn': (): Measurement => peer('rides_sklearn.py', files('sklearn')),
      ...(hasJava && { Spark: (): Measurement => peer('rides_spark.py', files('spark'), 'spark') }),
    };
    const report = await compare(
      { unit: 's', contenders, targets: [{ of: 'time', peer: 'Spark', atMost: 0.0133 }] },
      settings,
    );
    return hasJava ? report : `${report}\n\nSpark was skipped: it needs Java 17 or later.`;
  },
};
