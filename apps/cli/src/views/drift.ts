import type { ColumnDrift, DriftReport } from '@autopipe/sdk';
import { counted } from '@autopipe/sdk/internal';
import { bullets, clip, percent, section, style, table } from '../terminal.js';

function verdictOf({ drifted, compared }: ColumnDrift): string {
  if (drifted) return 'drifted';
  return compared === false ? 'not compared' : 'steady';
}

export function driftView({ drifted, rows, baselineRows, columns, prediction, ignored = [] }: DriftReport): string[] {
  const all = [...columns, ...prediction].sort((a, b) => b.severity - a.severity);
  const overview = all.map((column) => [
    clip(column.name, 32),
    verdictOf(column),
    column.test?.name,
    column.test?.statistic,
    column.psi,
    percent(column.missingRate.baseline),
    percent(column.missingRate.current),
  ]);
  const unjudged = all.filter((column) => !column.drifted && column.compared === false).map(({ message }) => message);
  const compared = `${counted(rows, 'row')}, against ${counted(baselineRows, 'row')} in training.`;
  return [
    table(['Column', 'Verdict', 'Test', 'Statistic', 'PSI', 'Gaps then', 'Gaps now'], overview),
    section('What moved', bullets(all.filter((column) => column.drifted).map((column) => column.message))),
    section('Not compared', bullets([...unjudged, ...ignored.map((name) => `${JSON.stringify(name)} is ignored.`)])),
    drifted ? style('red', `Drift in ${compared}`) : style('green', `No drift in ${compared}`),
  ];
}
