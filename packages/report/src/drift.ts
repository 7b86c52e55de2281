import { counted, formatDate, formatTimestamp, inWords, MS_PER_DAY } from '@autopipe/core/internal';
import type { ColumnDrift, DriftReport } from '@autopipe/profile';
import * as Plot from '@observablehq/plot';
import { ACCENT, chart, SECOND, shortNumber } from './chart.js';
import { clip, figure, percent } from './format.js';
import { markup, type Content, type Html } from './html.js';
import { filterBox, page, section, sourceTitle, tiles, verdict, type ReportOptions } from './page.js';
import { table } from './table.js';

const MAX_LEVELS = 10;
/** From this share on, the values beyond a chart's ends are told in words. */
const TOLD_OFF_CHART = 0.01;
const then = { fill: ACCENT, fillOpacity: 0.4 };
const now = { stroke: SECOND, strokeWidth: 2 };

/** Short numbers, unless they would make two edges look alike. */
const edgeWriter = (edges: readonly number[]): ((edge: number) => string) =>
  new Set(edges.map(shortNumber)).size === edges.length ? shortNumber : String;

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

const share: Plot.ScaleOptions = { label: null, ticks: 4, tickFormat: '~%', grid: true };

function levelsChart(description: string, { labels, baseline, current }: ColumnDrift['distribution']): Content {
  const groups = labels.map((_, at) => ({ at, baseline: baseline[at], current: current[at] }));
  const size = (group: (typeof groups)[number]): number => Math.max(group.baseline, group.current);
  const shown = groups.sort((a, b) => size(b) - size(a)).slice(0, MAX_LEVELS);
  return (
    // Values that are all rare are one group, and its bar says nothing.
    labels.some((label) => label !== '(other)') &&
    chart(description, {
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
    })
  );
}

function histogramChart(
  description: string,
  isTime: boolean,
  { edges, baseline, current }: NonNullable<ColumnDrift['histogram']>,
): Content {
  const bins = edges
    .slice(1)
    .map((to, at) => ({ from: edges[at], to, baseline: baseline[at + 1], current: current[at + 1] }));
  const last = bins[bins.length - 1];
  const write = isTime ? timeWriter(edges) : edgeWriter(edges);
  const step = Math.ceil(edges.length / (isTime ? 3 : 5));
  const offChart = [
    { side: `below ${write(edges[0])}`, at: 0 },
    { side: `from ${write(last.to)} up`, at: edges.length },
  ].filter(({ at }) => Math.max(baseline[at], current[at]) >= TOLD_OFF_CHART);
  return [
    chart(description, {
      height: 180,
      marginTop: 8,
      marginBottom: 24,
      y: share,
      x: { label: null, ticks: edges.filter((_, at) => at % step === 0), tickFormat: write },
      marks: [
        Plot.rectY(bins, { x1: 'from', x2: 'to', y: 'baseline', inset: 0.3, ...then }),
        Plot.line([...bins, { ...last, from: last.to }], { x: 'from', y: 'current', curve: 'step-after', ...now }),
      ],
    }),
    offChart.map(
      ({ side, at }) =>
        markup`<p class="note">Off the chart, ${side}: ${percent(baseline[at])} in training, ${percent(current[at])} now.</p>`,
    ),
  ];
}

function overlay({ name, kind, distribution, words, histogram }: ColumnDrift): Content {
  const description = `${name} in training and now`;
  if (histogram) return histogramChart(description, kind === 'temporal', histogram);
  if (words) {
    return [levelsChart(`The words of ${description}`, words), markup`<p class="note">The shares of its words.</p>`];
  }
  return levelsChart(description, distribution);
}

function status({ drifted, compared }: ColumnDrift): Html {
  if (drifted) return markup`<span class="tag bad">drifted</span>`;
  return compared === false
    ? markup`<span class="tag warn">not compared</span>`
    : markup`<span class="tag good">steady</span>`;
}

const card = (column: ColumnDrift): Html =>
  markup`<figure class="card" data-name="${column.name}"><figcaption><h3>${column.name} ${status(column)}</h3><p>${column.message}</p></figcaption>${overlay(column)}</figure>`;

function cards(title: string, columns: readonly ColumnDrift[]): Content {
  const key = markup`The worst first. Each chart shows the share of rows<span class="key then">in training</span> and<span class="key">now</span>.`;
  return (
    columns.length > 0 &&
    section(title, key, filterBox(columns.length), markup`<div class="grid">${columns.map(card)}</div>`)
  );
}

const worstFirst = (columns: readonly ColumnDrift[]): ColumnDrift[] =>
  columns.toSorted((a, b) => b.severity - a.severity);

/** A drift comparison as one self-contained HTML page. */
export function driftHtml(report: DriftReport, options: ReportOptions = {}): string {
  const columns = worstFirst(report.columns);
  const prediction = worstFirst(report.prediction);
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
  const ignored = report.ignored?.length ? ` Ignored: ${inWords(report.ignored)}.` : '';
  return page('Drift report', sourceTitle(options, 'Drift'), options, [
    verdict(report.drifted ? 'bad' : 'good', inputs + outputs + ignored),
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
