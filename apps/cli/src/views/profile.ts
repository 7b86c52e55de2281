import type { ColumnProfile, Profile, ProfileValue, TargetProfile } from '@autopipe/sdk';
import { counted } from '@autopipe/sdk/internal';
import { bullets, clip, figure, percent, section, table } from '../terminal.js';

const shown = (value: ProfileValue | undefined): string =>
  typeof value === 'number' && !Number.isInteger(value) ? figure(value) : clip(String(value), 24);

function values({ colType, min, max, quantiles, mostFrequentValue, frequency }: ColumnProfile): string {
  if (quantiles && colType === 'numeric')
    return `${shown(min)} to ${shown(max)}, median ${shown(Math.abs(quantiles.p50) < 1000 ? quantiles.p50 : Math.round(quantiles.p50))}`;
  if (min !== undefined) return `${shown(min)} to ${shown(max)}`;
  return mostFrequentValue === null ? '' : `most often ${shown(mostFrequentValue)} (${counted(frequency, 'row')})`;
}

const SHOWN_CLASSES = 30;

function targetView({ name, task, classes = [] }: TargetProfile): string {
  const rows = classes.slice(0, SHOWN_CLASSES).map(({ value, count, share }) => [shown(value), count, percent(share)]);
  const more = classes.length > rows.length ? `\n… and ${classes.length - rows.length} more` : '';
  const withoutClasses = task ? 'A number to predict.' : 'It cannot be predicted.';
  const body = rows.length > 0 ? table(['Class', 'Rows', 'Share'], rows) + more : withoutClasses;
  return section(`Target ${name}${task ? ` (${task})` : ''}`, body);
}

/** A page shows them all. */
const SHOWN_RELATIONS = 8;

function relationsView({ target, associations = [] }: Profile): (string | undefined)[] {
  const related = (target?.relations ?? [])
    .slice(0, SHOWN_RELATIONS)
    .map(({ column, strength }) => [clip(column, 32), strength.toFixed(2)]);
  const pairs = associations
    .slice(0, SHOWN_RELATIONS)
    .map(({ columns, strength }) => [...columns.map((name) => clip(name, 32)), strength.toFixed(2)]);
  return [
    section('What goes with the target, from 0 to 1', related.length > 0 ? table(['Column', 'Strength'], related) : ''),
    section(
      'Columns that go together, from 0 to 1',
      pairs.length > 0 ? table(['Column', 'With', 'Strength'], pairs) : '',
    ),
  ];
}

function estimates({ columns, estimated = [] }: Profile): string[] {
  const inexact = columns.filter((column) => column.estimated?.length);
  const lines = inexact.map(({ name, estimated: fields = [] }) => `${name}: ${fields.join(', ')}`);
  return estimated.length > 0 ? [...lines, 'The count of duplicate rows'] : lines;
}

export function profileView(profile: Profile): (string | undefined)[] {
  const { rows, columns, alerts, target } = profile;
  const overview = columns.map((column) => [
    clip(column.name, 32),
    column.origType,
    percent(column.compRatio),
    column.completeness.replace('-', ' '),
    column.nbDistinctValues,
    values(column),
  ]);
  return [
    `${counted(rows, 'row')}, ${counted(columns.length, 'column')}`,
    table(['Column', 'Type', 'Filled', 'Grade', 'Distinct', 'Values'], overview),
    target && targetView(target),
    ...relationsView(profile),
    section('Alerts', bullets(alerts.map((alert) => alert.message))),
    section('Estimated, because the table was read as a stream', bullets(estimates(profile))),
  ];
}
