import { compare, type Job } from '../compare.js';
import { autopipe, inProcess, peer, type Measurement } from '../programs.js';
import { mainTable } from '../tables.js';

const peers = (job: string, file: string): Record<string, () => Measurement> => ({
  Polars: () => peer('tables.py', [job, 'polars', file]),
  DuckDB: () => peer('tables.py', [job, 'duckdb', file]),
});

export const csv: Job = {
  name: 'csv',
  summary: 'Read the main table (1M rows) into typed columns.',
  run(settings) {
    const { train } = mainTable();
    const contenders = {
      Autopipe(): Measurement {
        const { whole, peakMB } = inProcess('read', train);
        return { time: whole, peakMB };
      },
      'Autopipe, less start-up and imports': (): Measurement => inProcess('read', train),
      ...peers('read', train),
    };
    return compare(
      {
        unit: 's',
        contenders,
        targets: [
          { of: 'time', peer: 'DuckDB', atMost: 1 },
          { of: 'time', peer: 'Polars', atMost: 1 },
        ],
      },
      settings,
    );
  },
};

export const profile: Job = {
  name: 'profile',
  summary: 'Read and profile the main table: summaries, exact distinct counts and modes.',
  run(settings) {
    const { train } = mainTable();
    const contenders = {
      Autopipe: (): Measurement => autopipe('profile', train, '--json'),
      ...peers('profile', train),
    };
    return compare({ unit: 's', contenders, targets: [{ of: 'time', peer: 'Polars', atMost: 0.5 }] }, settings);
  },
};
