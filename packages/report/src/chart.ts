import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';
import { Html, markup, type Content } from './html.js';

// Charts take their colours from the page, so they follow dark mode.
export const ACCENT = 'var(--accent)';
export const SECOND = 'var(--second)';
export const guide = { stroke: 'var(--soft)', strokeDasharray: '4 4' };

export const curve = { stroke: ACCENT, strokeWidth: 2 };

export const shareAxis = (label: string): Plot.ScaleOptions => ({
  label,
  domain: [0, 1],
  ticks: 5,
  tickFormat: '.0%',
  grid: true,
});

export const diagonal = (from: number, to: number): Plot.Markish =>
  Plot.line([from, to], { x: Plot.identity, y: Plot.identity, ...guide });

/** Short enough for an axis at any magnitude. */
export const shortNumber = (value: number): string =>
  Math.abs(value) >= 1e4
    ? new Intl.NumberFormat('en-US', { notation: 'compact', maximumSignificantDigits: 4 }).format(value)
    : String(Number(value.toPrecision(Math.abs(value) < 0.1 ? 2 : 4)));

/** An Observable Plot chart as inline SVG. `description` is what a screen reader says of it. */
export function chart(description: string, options: Plot.PlotOptions): Html {
  const { document } = parseHTML('<html></html>');
  const svg = Plot.plot({
    document,
    width: 340,
    height: 270,
    marginBottom: 38,
    marginTop: 26,
    marginLeft: 44,
    style: { fontSize: '11px' },
    ...options,
  });
  svg.querySelector('style')?.remove();
  // The label is added by our own template, whose escaping of attributes we can vouch for.
  return markup`<div role="img" aria-label="${description}">${new Html(svg.outerHTML)}</div>`;
}

export const figureCard = (title: string, caption: string, body: Content): Html =>
  markup`<figure class="card"><figcaption><h3>${title}</h3><p>${caption}</p></figcaption>${body}</figure>`;

/** A row of tiny bars with no axes. A table may hold hundreds, so it is one path rather than a chart. */
export function sparkline(counts: readonly number[], description: string, kind: 'ranges' | 'levels'): Html {
  const top = Math.max(1, ...counts);
  const bars = counts.map((count, at) =>
    count > 0 ? `M${at} 26v-${Math.max(1, (26 * count) / top).toFixed(1)}h.86V26z` : '',
  );
  const width = kind === 'levels' ? Math.max(8, counts.length) : counts.length;
  return markup`<svg class="spark ${kind}" role="img" aria-label="${description}" viewBox="0 0 ${width} 26" preserveAspectRatio="none"><path d="${bars.join('')}"/></svg>`;
}
