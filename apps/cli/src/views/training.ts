import type { TrainReport } from '@autopipe/sdk';
import { counted, printable, quote } from '@autopipe/sdk/internal';
import { bullets, figure, section, style, table } from '../terminal.js';
import { classesTable, metricsTable, rangesLine } from './evaluation.js';
import { importanceTable } from './explanation.js';

const SHOWN_CANDIDATES = 8;
const SHOWN_IMPORTANCES = 5;
const SHOWN_EFFECTS = 3;

function candidatesView({ candidates, metric, validation }: TrainReport): string {
  if (candidates.length === 0 || validation.folds === 0) return '';
  const shown = candidates.filter(({ weight }, at) => at < SHOWN_CANDIDATES || weight !== 0);
  const rows = shown.map(({ name, score, spread, folds, weight }) => [name, score, spread, folds, weight || undefined]);
  const more = shown.length < candidates.length ? `\n… and ${candidates.length - shown.length} more` : '';
  return section(
    `Candidates, by ${validation.method} cross-validation`,
    table(['Model', metric, '±', 'Folds', 'Weight'], rows) + more,
  );
}

function costLine({ mistakeCosts }: TrainReport): string {
  const { perRow, baselinePerRow } = mistakeCosts ?? {};
  if (perRow === undefined || baselinePerRow === undefined) return '';
  return `Mistakes cost ${figure(perRow)} a row, against ${figure(baselinePerRow)} for always giving the cheaper answer.`;
}

function holdoutView(report: TrainReport): string {
  const { task, metric, rows, holdout, baseline = {}, evaluation, setAside, weight } = report;
  if (!holdout) return '';
  const tables = [
    metricsTable(
      task,
      { Model: holdout, Baseline: baseline, ...(setAside?.holdout && { 'With freak rows': setAside.holdout }) },
      metric,
    ),
    evaluation && classesTable(evaluation),
    evaluation && rangesLine(evaluation),
    costLine(report),
  ];
  return section(
    `On ${counted(rows.holdout, 'held-out row')}${weight === undefined ? '' : `, weighed by ${quote(weight)}`}`,
    tables.filter(Boolean).join('\n\n'),
  );
}

const size = (bytes: number): string =>
  bytes < 1e6 ? `${Math.ceil(bytes / 1e3)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;

export function trainingView(
  report: TrainReport,
  saved: { out: string; runId?: string; registered?: string; missedServer?: boolean },
): string[] {
  const { task, target, rows, used, dropped, alerts, chosen, verdict, cost, importances, effects = [] } = report;
  const speed = `${figure(Number(cost.microsecondsPerRow.toPrecision(2)))} µs a row`;
  const where = saved.missedServer ? ', in the local folder only' : '';
  const closing = [
    `Saved ${saved.out} in ${cost.seconds.toFixed(1)} s: ${chosen.description} (${size(cost.modelBytes)}, ${speed}).`,
    ...(saved.runId === undefined
      ? []
      : [`Run ${saved.runId}${saved.registered ? `, registered as ${saved.registered}` : ''}${where}.`]),
  ];
  return [
    `Predicting ${quote(target)} (${task}) from ${counted(used.length, 'column')} and ${counted(rows.used, 'row')}.`,
    section('Left out', bullets(dropped.map((column) => column.message))),
    candidatesView(report),
    holdoutView(report),
    section('What matters most', importanceTable(importances.slice(0, SHOWN_IMPORTANCES), 'Rise in loss')),
    section('Which way', bullets(effects.slice(0, SHOWN_EFFECTS).map((effect) => effect.message))),
    section('Alerts', bullets(alerts.map((alert) => alert.message))),
    style(verdict.code === 'better' ? 'green' : 'yellow', printable(verdict.message)),
    closing.map(printable).join('\n'),
  ];
}
