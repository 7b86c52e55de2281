import type { DriftReport } from '@autopipe/sdk';
import { counted } from '@autopipe/sdk/internal';
import { bullets, clip, percent, section, style, table } from '../terminal.js';

export function driftView({ drifted, rows, baselineRows, columns, prediction }: DriftReport): string[] {
  const all = [...columns, ...prediction].sort((a, b) => b.severity - a.severity);
  const overview = all.map(({ name, drifted: moved, test, psi, missingRate }) => [
    clip(name, 32),
    moved ? 'drifted' : 'steady',
    test?.name,
    test?.statistic,
    psi,
    percent(missingRate.baseline),
    percent(missingRate.current),
  ]);
  const compared = `${counted(rows, 'row')}, against ${counted(baselineRows, 'row')} in training.`;
  return [
    table(['Column', 'Verdict', 'Test', 'Statistic', 'PSI', 'Gaps then', 'Gaps now'], overview),
    section('What moved', bullets(all.filter((column) => column.drifted).map((column) => column.message))),
    drifted ? style('red', `Drift in ${compared}`) : style('green', `No drift in ${compared}`),
  ];
}
