import { readFileSync, writeFileSync } from 'node:fs';
import { compare, type Job } from '../compare.js';
import { toolsPath } from '../places.js';
import { cliPath, execute, inProcess, peer, type Measurement } from '../programs.js';
import { mainTable, ridesTable, type Split } from '../tables.js';
import { trainedModel } from '../training.js';

/** Trains what is missing at once, so that no contender's turn includes that. */
function scorers(mode: 'batch' | 'row', table: Split, data: string): Record<string, () => Measurement> {
  const [ours, xgboost, lightgbm] = (['gbt', 'xgboost', 'lightgbm'] as const).map((learner) =>
    trainedModel(learner, table),
  );
  return {
    Autopipe: () => inProcess(mode, ours, data),
    XGBoost: () => peer('trees.py', [mode, 'xgboost', xgboost, data, table.target]),
    LightGBM: () => peer('trees.py', [mode, 'lightgbm', lightgbm, data, table.target]),
  };
}

export const batch: Job = {
  name: 'batch',
  summary:
    'Score the main table, in memory, with the 100 boosted trees. Ours starts from text categories, a peer from codes.',
  run(settings) {
    const table = mainTable();
    const targets = ['XGBoost', 'LightGBM'].map((name) => ({ of: 'time', peer: name, atMost: 1 }) as const);
    return compare({ unit: 'µs a row', contenders: scorers('batch', table, table.train), targets }, settings);
  },
};

export const row: Job = {
  name: 'row',
  summary:
    'Score varied rows one by one with those trees. Ours takes a plain object, a peer an array of codes in Python.',
  run(settings) {
    const table = mainTable();
    return compare(
      { unit: 'µs a row', contenders: scorers('row', table, table.test), targets: [{ of: 'time', atMost: 5 }] },
      settings,
    );
  },
};

export const ridesRow: Job = {
  name: 'rides-row',
  summary: 'Score varied rides one by one, from a plain object, through the whole pipeline.',
  run(settings) {
    const table = ridesTable();
    const model = trainedModel('rides', table);
    return compare(
      {
        unit: 'µs a row',
        contenders: { Autopipe: () => inProcess('row', model, table.test) },
        targets: [{ of: 'time', atMost: 1 }],
      },
      settings,
    );
  },
};

export const cold: Job = {
  name: 'cold',
  summary: '`autopipe predict` on one row with the 100 boosted trees, from process start to exit.',
  run(settings) {
    const table = mainTable();
    const model = trainedModel('gbt', table);
    const data = toolsPath('scratch', 'one-row.csv');
    const empty = toolsPath('scratch', 'empty.cjs');
    writeFileSync(data, `${readFileSync(table.test, 'utf8').split('\n', 2).join('\n')}\n`);
    writeFileSync(empty, '');
    const node = (...args: string[]): Measurement => ({ time: 1000 * execute(process.execPath, args).time });
    const contenders = {
      Autopipe: (): Measurement => node(cliPath, 'predict', model, data),
      'an empty Node': (): Measurement => node(empty),
    };
    return compare(
      { unit: 'ms', contenders, runs: 21, targets: [{ of: 'time', peer: 'an empty Node', atMost: 6 }] },
      settings,
    );
  },
};
