import type { ColumnDrift, DriftReport } from '@autopipe/sdk';
import { byId, element, figure, fill, percent, say } from './dom.js';

let drawn = '';

function chart({ name, distribution: { labels, baseline, current } }: ColumnDrift): HTMLElement {
  const tallest = Math.max(...baseline, ...current) || 1;
  const pillar = (className: string, share: number): HTMLElement => {
    const made = element('span', className);
    made.style.height = `${(100 * share) / tallest}%`;
    return made;
  };
  const words = labels.map(
    (label, at) => `${label}: ${percent(baseline[at])} in training, ${percent(current[at])} now`,
  );
  const groups = words.map((title, at) =>
    Object.assign(element('span', 'group', pillar('then', baseline[at]), pillar('now', current[at])), { title }),
  );
  const plot = Object.assign(element('div', 'plot', ...groups), {
    role: 'img',
    ariaLabel: `${name}. ${words.join('; ')}`,
  });
  return element(
    'div',
    '',
    plot,
    element(
      'div',
      'axis muted',
      element('span', '', labels.at(0)),
      labels.length > 1 && element('span', '', labels.at(-1)),
    ),
  );
}

function verdictOf({ drifted, compared }: ColumnDrift): string {
  if (drifted) return 'Drifted';
  return compared === false ? 'Not compared' : 'Steady';
}

function card(column: ColumnDrift, isOutput: boolean): HTMLElement {
  const { name, drifted, message, psi, missingRate } = column;
  const figures = [
    psi !== undefined && `PSI ${psi.toFixed(2)}`,
    missingRate.current > 0 && `${percent(missingRate.current)} missing`,
    isOutput && "the model's output",
  ];
  return element(
    'li',
    drifted ? 'column drifted' : 'column',
    element(
      'div',
      'caption',
      element('h3', '', name),
      element('span', drifted ? 'badge bad' : 'muted', verdictOf(column)),
    ),
    chart(column),
    element('p', drifted ? '' : 'muted', drifted ? message : figures.filter(Boolean).join(' · ')),
  );
}

function showSummary(text: string, cards: readonly HTMLElement[] = []): void {
  say('drift-note', text);
  byId('legend').hidden = cards.length === 0;
  fill('columns', ...cards);
}

export function showNoDrift(): void {
  drawn = '';
  showSummary('This model has no record of its training data, so drift is not measured.');
}

export function showDrift(report: DriftReport): void {
  // Drawing again would drop a selection or a tooltip.
  const json = JSON.stringify(report);
  if (json === drawn) return;
  drawn = json;
  if (report.rows === 0) {
    showSummary('No rows have been scored lately. Those from the form above do not count.');
    return;
  }
  // Drifted columns come first. Otherwise the order is the model's, so that cards keep their places.
  const all = [...report.columns, ...report.prediction].sort((a, b) => Number(b.drifted) - Number(a.drifted));
  const count = all.filter(({ drifted }) => drifted).length;
  const finding = count === 0 ? 'No drift' : `Drift in ${count} of ${all.length} columns`;
  showSummary(
    `${finding}, over the latest ${report.rows === 1 ? 'row' : `${figure(report.rows)} rows`}.`,
    all.map((column) => card(column, report.prediction.includes(column))),
  );
}
