import { counted, formatDate, formatTimestamp, MS_PER_DAY } from '@autopipe/core/internal';
import type { ColumnDrift, DriftReport } from '@autopipe/profile';
import * as Plot from '@observablehq/plot';
import { ACCENT, chart, SECOND, shortNumber } from './chart.js';
import { clip, figure, percent } from './format.js';
import { markup, type Content, type Html } from './html.js';
import { filterBox, page, section, sourceTitle, tiles, verdict, type ReportOptions } from './page.js';
import { table } from './table.js';

const MAX_LEVELS = 10;
const then = { fill: ACCENT, fillOpacity: 0.4 };
const now = { stroke: SECOND, strokeWidth: 2 };

/** Days, or where the edges lie within a few of them, the day and the time in UTC. */
function timeWriter(edges: readonly number[]): (time: number) => string {
  if (edges.every((time) => time % MS_PER_DAY === 0) || edges[edges.length - 1] - edges[0] > 3 * MS_PER_DAY) {
    return (time) => formatDate(Math.floor(time / MS_PER_DAY));
  }
  return (time) =>
    formatTimestamp(BigInt(Math.floor(time / 1000)) * 1_000_000n)
      .slice(-15, -4)
      .replace('T', ' ');
}

function overlay({ name, kind, distribution: { labels, edges = [], baseline, current } }: ColumnDrift): Content {
  const groups = labels.map((label, at) => ({ at, label, baseline: baseline[at], current: current[at] }));
  if (groups.length === 0) return false;
  const description = `${name} in training and now`;
  const share: Plot.ScaleOptions = { label: null, ticks: 4, tickFormat: '~%', grid: true };
  if (kind === 'categorical') {
    const size = (group: (typeof groups)[number]): number => Math.max(group.baseline, group.current);
    const shown = groups.sort((a, b) => size(b) - size(a)).slice(0, MAX_LEVELS);
    return chart(description, {
      height: 180,
      marginTop: 4,
      marginBottom: 24,
      marginLeft: 110,
      x: share,
      y: {
        type: 'band',
        label: null,
        padding: 0.25,
        domain: shown.map(({ at }) => at),
        tickFormat: (at: number) => clip(labels[at], 16),
      },
      marks: [
        Plot.barX(shown, { x: 'baseline', y: 'at', ...then }),
        Plot.barX(shown, { x: 'current', y: 'at', ...now }),
      ],
    });
  }
  // The ranges are the training data's quantiles, so each is drawn equally wide and the axis names their edges.
  const step = Math.ceil(edges.length / (kind === 'temporal' ? 3 : 5));
  const write = kind === 'temporal' ? timeWriter(edges) : shortNumber;
  const edge = (at: number): string => write(edges[at - 1]);
  const outline = [...groups, { ...groups[groups.length - 1], at: groups.length }];
  return chart(description, {
    height: 180,
    marginTop: 8,
    marginBottom: 24,
    y: share,
    x: { label: null, ticks: edges.map((_, at) => at + 1).filter((at) => (at - 1) % step === 0), tickFormat: edge },
    marks: [
      Plot.rectY(groups, { x1: 'at', x2: ({ at }: { at: number }) => at + 1, y: 'baseline', inset: 0.5, ...then }),
      Plot.line(outline, { x: 'at', y: 'current', curve: 'step-after', ...now }),
    ],
  });
}

const status = ({ drifted }: ColumnDrift): Html =>
  markup`<span class="tag ${drifted ? 'bad' : 'good'}">${drifted ? 'drifted' : 'steady'}</span>`;

const card = (column: ColumnDrift): Html =>
  markup`<figure class="card" data-name="${column.name}"><figcaption><h3>${column.name} ${status(column)}</h3><p>${column.message}</p></figcaption>${overlay(column)}</figure>`;

function cards(title: string, columns: readonly ColumnDrift[]): Content {
  const key = markup`The worst first. Each chart shows the share of rows<span class="key then">in training</span> and<span class="key">now</span>.`;
  return (
    columns.length > 0 &&
    section(title, key, filterBox(columns.length), markup`<div class="grid">${columns.map(card)}</div>`)
  );
}

/** A drift comparison as one self-contained HTML page. */
export function driftHtml(report: DriftReport, options: ReportOptions = {}): string {
  const [columns, prediction] = [report.columns, report.prediction].map((list) =>
    list.toSorted((a, b) => b.severity - a.severity),
  );
  const moved = columns.filter(({ drifted }) => drifted);
  const predictionMoved = prediction.some(({ drifted }) => drifted);
  const inputs =
    moved.length > 0
      ? `${moved.length} of ${counted(columns.length, 'column')} drifted, ${moved[0].name} the most.`
      : 'No column drifted.';
  const outputs =
    prediction.length === 0
      ? ''
      : ` The predictions ${predictionMoved ? 'have moved' : 'look as they did in training'}.`;
  return page('Drift report', sourceTitle(options, 'Drift'), options, [
    verdict(report.drifted ? 'bad' : 'good', inputs + outputs),
    tiles([
      ['Rows now', figure(report.rows)],
      ['Rows in training', figure(report.baselineRows)],
      ['Columns drifted', `${moved.length} of ${columns.length}`],
    ]),
    cards('Columns', columns),
    cards('Predictions', prediction),
    section(
      'The figures',
      'The mean’s shift is in the training data’s standard deviations.',
      table(
        'Figures',
        [...columns, ...prediction],
        [
          { head: 'Column', value: ({ name }) => name },
          { head: 'Verdict', value: ({ severity }) => severity, show: status },
          { head: 'Test', value: ({ test }) => test?.name ?? '–', layout: 'line' },
          { head: 'Statistic', value: ({ test }) => test?.statistic, layout: 'number' },
          { head: 'PSI', value: ({ psi }) => psi, layout: 'number' },
          { head: 'Mean shift', value: ({ meanShift }) => meanShift && Number(meanShift.toFixed(3)), layout: 'number' },
          { head: 'Variance ratio', value: ({ varianceRatio }) => varianceRatio, layout: 'number' },
          {
            head: 'Missing',
            value: ({ missingRate }) => missingRate.current,
            show: ({ missingRate }) => `${percent(missingRate.baseline)} → ${percent(missingRate.current)}`,
            layout: 'number',
          },
          {
            head: 'Unseen',
            value: ({ unseenRate }) => unseenRate,
            show: ({ unseenRate }) => (unseenRate === undefined ? '–' : percent(unseenRate)),
            layout: 'number',
          },
        ],
      ),
    ),
  ]);
}
