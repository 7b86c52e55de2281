import { compare, type Job } from '../compare.js';
import { toolsPath } from '../places.js';
import { autopipe, inProcess, peer, type Measurement } from '../programs.js';
import { mainTable } from '../tables.js';
import { trainedModel } from '../training.js';

const predict: Job = {
  name: 'predict',
  summary:
    '`autopipe predict` on the main table with the 100 boosted trees, from CSV to CSV. Ours includes its start-up.',
  run(settings) {
    const table = mainTable();
    const ours = trainedModel('gbt', table);
    const theirs = trainedModel('lightgbm', table);
    const out = toolsPath('scratch', 'scored.csv');
    const contenders = {
      Autopipe: (): Measurement => autopipe('predict', ours, table.train, '--out', out),
      'Polars and LightGBM': (): Measurement => peer('files.py', ['predict', table.train, out, theirs, table.target]),
    };
    return compare(
      { unit: 's', contenders, targets: [{ of: 'time', peer: 'Polars and LightGBM', atMost: 0.4 }] },
      settings,
    );
  },
};

const convert: Job = {
  name: 'convert',
  summary: '`autopipe convert` of the main table from CSV to Parquet with Snappy. Ours includes its start-up.',
  run(settings) {
    const { train } = mainTable();
    const out = toolsPath('scratch', 'converted.parquet');
    const contenders = {
      Autopipe: (): Measurement => autopipe('convert', train, '--out', out),
      Polars: (): Measurement => peer('files.py', ['convert', train, out, 'snappy']),
    };
    return compare({ unit: 's', contenders, targets: [{ of: 'time', peer: 'Polars', atMost: 2.5 }] }, settings);
  },
};

const readParquet = (compression: 'snappy' | 'zstd'): Job => ({
  name: `parquet-${compression}`,
  summary: `Read the main table from Parquet that Polars wrote with ${compression}, less start-up and imports.`,
  run(settings) {
    const file = toolsPath('scratch', `main-${compression}.parquet`);
    peer('files.py', ['convert', mainTable().train, file, compression]);
    const contenders = {
      Autopipe: (): Measurement => inProcess('read', file),
      Polars: (): Measurement => peer('files.py', ['read', file]),
    };
    return compare({ unit: 's', contenders, targets: [{ of: 'time', peer: 'Polars', atMost: 4 }] }, settings);
  },
});

export const fileJobs: readonly Job[] = [readParquet('snappy'), readParquet('zstd'), convert, predict];
