import { compare, type Job, type Settings } from '../compare.js';
import { mainTable, wideTable, type Split } from '../tables.js';
import { trainTrees } from '../training.js';

/** "About tenfold" allows a tenth more. */
const ABOUT_TENFOLD = 11;

function tenfold(large: Split, usual: Split, settings: Settings): Promise<string> {
  const contenders = {
    'the large table': () => trainTrees('gbt', large),
    'the usual table': () => trainTrees('gbt', usual),
  };
  const targets = (['time', 'peakMB'] as const).map((of) => ({ of, peer: 'the usual table', atMost: ABOUT_TENFOLD }));
  return compare({ unit: 's', contenders, targets }, settings);
}

export const moreRows: Job = {
  name: 'more-rows',
  summary: 'Our boosting on 10M rows of the main table (1.4 GB), beside 1M.',
  optional: true,
  run: (settings) => tenfold(mainTable(10_000_000), mainTable(), settings),
};

export const moreColumns: Job = {
  name: 'more-columns',
  summary: 'Our boosting on 5,000 columns of the wide table (1.4 GB), beside 500.',
  optional: true,
  run: (settings) => tenfold(wideTable(5000), wideTable(), settings),
};
