import type { Effect, Explanation, Importance, StageExplanation } from '@autopipe/sdk';
import { printable } from '@autopipe/sdk/internal';
import { bullets, clip, figure, percent, section, style, table, type Cell } from '../terminal.js';

const SHOWN_ROWS = 12;
const SHOWN_COLUMNS = 25;
const BAR_WIDTH = 20;

export function importanceTable(importances: readonly Importance[], heading: string): string {
  if (importances.length === 0) return '';
  const bar = (importance: number): string =>
    '█'.repeat(importance > 0 ? Math.round((BAR_WIDTH * importance) / importances[0].importance) : 0);
  const rows = importances
    .slice(0, SHOWN_COLUMNS)
    .map(({ column, importance }) => [clip(column, 40), importance, bar(importance)]);
  return table(['Column', heading, ''], rows) + more(importances.length - rows.length);
}

const more = (count: number): string => (count > 0 ? `\n… and ${count} more; --json has them all` : '');

function cell(value: unknown): Cell {
  if (value === null || value === undefined) return undefined;
  if (Array.isArray(value))
    return clip(value.map((item: unknown) => (typeof item === 'number' ? figure(item) : String(item))).join(', '), 60);
  return typeof value === 'number' ? value : clip(typeof value === 'string' ? value : JSON.stringify(value), 60);
}

function stageView({ kind, summary, reads, writes, learned }: StageExplanation, at: number): string {
  const names = [...new Set(learned.slice(0, SHOWN_ROWS).flatMap((row) => Object.keys(row)))];
  const rows = learned.slice(0, SHOWN_ROWS).map((row) => names.map((name) => cell(row[name])));
  const lines = [
    style('dim', summary),
    ...(writes.length > 0 ? [printable(`${clip(reads.join(', '), 70)} → ${clip(writes.join(', '), 70)}`)] : []),
    ...(rows.length > 0 ? [table(names, rows) + more(learned.length - rows.length)] : []),
  ];
  return section(`${at + 1}. ${kind}`, lines.join('\n').replace(/^/gm, '   '));
}

/** The sentence, and under it a bar for each point, from the lowest prediction to the highest. */
function effectView(effect: Effect): string {
  const { column, points, message } = effect;
  const predictions = points.map(({ prediction }) => prediction);
  const lowest = Math.min(...predictions);
  const swing = Math.max(...predictions) - lowest;
  const rows = points.map(({ label, prediction }) => [
    clip(label, 30),
    effect.class === undefined ? prediction : percent(prediction),
    '█'.repeat(1 + Math.round(((BAR_WIDTH - 1) * (prediction - lowest)) / (swing || 1))),
  ]);
  const heads = [clip(column, 30), effect.class === undefined ? 'Prediction' : 'Chance', ''];
  return section(`The effect of ${clip(column, 40)}`, `${printable(message)}\n${table(heads, rows)}`);
}

export const explanationView = ({
  stages,
  effects = [],
  segments = [],
  importances: { permutation = [], gain = [], coefficients = [] },
}: Explanation): string[] => [
  ...stages.map(stageView),
  section('Importance by shuffling a column of the held-out rows', importanceTable(permutation, 'Rise in loss')),
  section("Importance by the trees' gain", importanceTable(gain, 'Share')),
  section('Importance by standardised coefficient', importanceTable(coefficients, 'Share')),
  ...effects.map(effectView),
  section('Where it is worst', bullets(segments.map(({ message }) => message))),
];
