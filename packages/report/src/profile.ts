import { counted } from '@autopipe/core/internal';
import type { ColumnProfile, Profile, TargetProfile } from '@autopipe/profile';
import { sparkline } from './chart.js';
import { cellText, clip, figure, percent } from './format.js';
import { markup, type Content, type Html } from './html.js';
import {
  alertsSection,
  bar,
  filter,
  page,
  section,
  sourceTitle,
  tiles,
  type ReportOptions,
  type Tone,
} from './page.js';
import { associationsSection, relationsSection, type KeysOf } from './relations.js';
import { sampleSection } from './sample.js';
import { table } from './table.js';

const tones: Record<ColumnProfile['completeness'], Tone> = {
  perfect: 'good',
  'very-good': 'good',
  impute: 'warn',
  problematic: 'bad',
  critical: 'bad',
};

function shape({ name, histogram, topValues }: ColumnProfile): Content {
  if (histogram) return sparkline(histogram.counts, `Histogram of ${name}`, 'ranges');
  return (
    topValues.length > 0 &&
    sparkline(
      topValues.map(({ count }) => count),
      `The most frequent values of ${name}`,
      'levels',
    )
  );
}

function headline({ min, max, mostFrequentValue, frequency }: ColumnProfile): string {
  if (min !== undefined && max !== undefined) return `${cellText(min)} to ${cellText(max)}`;
  return mostFrequentValue === null
    ? 'No values'
    : `${clip(cellText(mostFrequentValue), 32)} (${counted(frequency, 'row')})`;
}

function details(column: ColumnProfile): Html {
  const { colType, mean, stdDev, quantiles, topValues, nullCount, advice, estimated } = column;
  const statistics =
    colType === 'numeric' && quantiles
      ? Object.entries({
          Mean: mean,
          Deviation: stdDev,
          '5%': quantiles.p5,
          '25%': quantiles.p25,
          Median: quantiles.p50,
          '75%': quantiles.p75,
          '95%': quantiles.p95,
        }).map(([label, value]) => [label, figure(value)])
      : topValues.slice(0, 10).map(({ value, count }) => [cellText(value), counted(count, 'row')]);
  const facts = [...statistics, ['Missing', counted(nullCount, 'row')]].map(
    ([label, value]) => markup`<dt>${label}</dt><dd>${value}</dd>`,
  );
  const note = estimated?.length ? ` Estimated: ${estimated.join(', ')}.` : '';
  return markup`<details><summary>${headline(column)}</summary><dl>${facts}</dl><p class="soft">${advice}${note}</p></details>`;
}

function targetSection({ name, task, classes }: TargetProfile): Content {
  const lead = task
    ? `Predicting it is a ${task === 'regression' ? task : `${task} classification`} task.`
    : 'It cannot be predicted.';
  return section(
    `Target: ${name}`,
    lead,
    classes &&
      table(
        'Classes',
        classes,
        [
          { head: 'Class', value: ({ value }) => cellText(value) },
          { head: 'Rows', value: ({ count }) => count, layout: 'number' },
          {
            head: 'Share',
            value: ({ share }) => share,
            show: ({ share }) => [bar(share, 'long'), percent(share)],
            layout: 'line',
          },
        ],
        { isFixed: true },
      ),
  );
}

const groupLabels = new Map([
  ['numeric', 'Numbers'],
  ['text', 'Text'],
  ['temporal', 'Dates'],
  ['boolean', 'True or false'],
  ['gaps', 'With gaps'],
  ['alerts', 'With alerts'],
]);

/** One filter for every part of the page that is about columns. */
function columnFilter({ columns, alerts }: Profile): { control: Html; keysOf: KeysOf } {
  const alerted = new Set(alerts.map(({ column }) => column));
  const groupsOf = ({ name, colType, nullCount }: ColumnProfile): string[] => [
    colType,
    ...(nullCount > 0 ? ['gaps'] : []),
    ...(alerted.has(name) ? ['alerts'] : []),
  ];
  const groups = new Map(columns.map((column) => [column.name, groupsOf(column)]));
  const present = new Set([...groups.values()].flat());
  const labels = new Map([['', 'All columns'], ...[...groupLabels].filter(([key]) => present.has(key))]);
  return {
    control: filter('Filter columns by name', labels),
    keysOf: (...names) => ({ name: names.join('\n'), groups: names.flatMap((name) => groups.get(name) ?? []) }),
  };
}

/** A profile as one self-contained HTML page. */
export function profileHtml(profile: Profile, options: ReportOptions = {}): string {
  const { rows, columns, alerts, duplicateRows, target } = profile;
  const filled = columns.reduce((sum, { compRatio }) => sum + compRatio, 0) / Math.max(1, columns.length);
  const about = (column: ColumnProfile): string => (column.estimated?.includes('nbDistinctValues') ? '≈ ' : '');
  const { control, keysOf } = columnFilter(profile);
  return page('Data profile', sourceTitle(options, 'Profile'), options, [
    tiles([
      ['Rows', figure(rows)],
      ['Columns', figure(columns.length)],
      ['Cells filled', percent(filled)],
      ['Duplicate rows', (profile.estimated?.length ? '≈ ' : '') + figure(duplicateRows)],
    ]),
    alertsSection(alerts, 'Nothing looks wrong.'),
    target && targetSection(target),
    control,
    section(
      'Columns',
      'Click a heading to sort. Open a column’s values for more.',
      table(
        'Columns',
        columns,
        [
          { head: 'Column', value: ({ name }) => name },
          { head: 'Type', value: ({ origType }) => origType },
          {
            head: 'Filled',
            value: ({ compRatio }) => compRatio,
            show: ({ compRatio, completeness }) => [bar(compRatio, tones[completeness]), percent(compRatio)],
            layout: 'line',
          },
          {
            head: 'Distinct',
            value: ({ nbDistinctValues }) => nbDistinctValues,
            show: (column) => about(column) + figure(column.nbDistinctValues),
            layout: 'number',
          },
          { head: 'Shape', show: shape },
          { head: 'Range, or most frequent value', show: details, layout: 'wide' },
        ],
        { keys: ({ name }) => keysOf(name) },
      ),
    ),
    sampleSection(options.sample, keysOf),
    relationsSection(profile, keysOf),
    associationsSection(profile, keysOf),
  ]);
}
