// For two classes: what each threshold would do, and what taking the likeliest rows first finds.
import type { TrainReport } from '@autopipe/auto';
import { quote } from '@autopipe/core/internal';
import * as Plot from '@observablehq/plot';
import { chart, curve, diagonal, figureCard, shareAxis } from './chart.js';
import { figure, percent, roughly } from './format.js';
import { markup, type Content } from './html.js';
import { section } from './page.js';
import { table, type TableColumn } from './table.js';

type Outcome = NonNullable<TrainReport['thresholds']>[number];

/** The share of rows that the chart's caption takes for its example. */
const EXAMPLE_SHARE = 0.2;

function gainsCard({ gains }: TrainReport, positive: string): Content {
  const example = gains?.find(({ share }) => share === EXAMPLE_SHARE);
  if (!gains || !example) return false;
  const caption = `Taking the likeliest ${percent(example.share)} of the rows finds ${percent(example.found)} of those that are ${positive}. The dashed line is picking at random.`;
  return figureCard(
    'Gains',
    caption,
    chart(caption, {
      x: shareAxis('Rows taken, the likeliest first'),
      y: shareAxis('Found'),
      marks: [diagonal(0, 1), Plot.line(gains, { x: 'share', y: 'found', ...curve })],
    }),
  );
}

function costColumn({ mistakeCosts }: TrainReport): TableColumn<Outcome>[] {
  if (!mistakeCosts) return [];
  const costOf = ({ falsePositives, falseNegatives }: Outcome): number =>
    falsePositives * mistakeCosts.falsePositive + falseNegatives * mistakeCosts.falseNegative;
  return [{ head: 'Cost', show: (outcome) => roughly(costOf(outcome)), layout: 'number' }];
}

export function thresholdsSection(report: TrainReport): Content {
  const { thresholds, threshold, holdout } = report;
  if (!thresholds || !threshold) return false;
  const positive = quote(threshold.positive);
  const isOwn = (outcome: Outcome): boolean => outcome.threshold === threshold.value;
  const share = (head: string, of: (outcome: Outcome) => number | undefined): TableColumn<Outcome> => ({
    head,
    show: (outcome) => percent(of(outcome) ?? NaN),
    layout: 'number',
  });
  const columns: TableColumn<Outcome>[] = [
    {
      head: 'Above',
      show: (outcome) => [percent(outcome.threshold), isOwn(outcome) && markup` <span class="tag good">in use</span>`],
    },
    share('Flagged', ({ flagged }) => flagged),
    share('Right', ({ precision }) => precision),
    share('Found', ({ recall }) => recall),
    { head: 'False alarms', show: ({ falsePositives }) => figure(falsePositives), layout: 'number' },
    { head: 'Missed', show: ({ falseNegatives }) => figure(falseNegatives), layout: 'number' },
    ...costColumn(report),
  ];
  return section(
    'Where to draw the line',
    `A row is flagged as ${positive} when its probability is above the threshold. A lower threshold finds more of them, and fewer of its flags are right. These are ${holdout ? 'the held-out rows' : 'the training rows, in cross-validation'}.`,
    markup`<div class="grid beside">${table('Thresholds', thresholds, columns, { isFixed: true, isMarked: isOwn })}${gainsCard(report, positive)}</div>`,
  );
}
