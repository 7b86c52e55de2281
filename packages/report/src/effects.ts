// Which way each column moves the prediction, and where the model is worst.
import type { TrainReport } from '@autopipe/auto';
import * as Plot from '@observablehq/plot';
import { ACCENT, chart, figureCard, guide, shortNumber } from './chart.js';
import { clip, figure, percent, roughly } from './format.js';
import { markup, type Content, type Html } from './html.js';
import { bar, section } from './page.js';
import { table } from './table.js';

type Effect = NonNullable<TrainReport['effects']>[number];
type Point = Effect['points'][number];

const PLOT_WIDTH = 280;
const CHARACTER_WIDTH = 6.5;
const LINE_HEIGHT = 19;
const LABEL_CHARACTERS = 18;

/** As many of the points as have room for their labels. */
function labelledPoints(points: readonly Point[]): Point[] {
  const placeOf = ({ position = 0 }: Point): number => position;
  const scale = PLOT_WIDTH / (placeOf(points[points.length - 1]) - placeOf(points[0]));
  const kept: Point[] = [];
  for (const point of points) {
    const last = kept.at(-1);
    const room = CHARACTER_WIDTH * ((point.label.length + (last?.label.length ?? 0)) / 2 + 2);
    if (!last || scale * (placeOf(point) - placeOf(last)) >= room) kept.push(point);
  }
  return kept;
}

function curveChart({ column, points, message }: Effect, predicted: Plot.ScaleOptions): Html {
  const curve = points.filter(({ position }) => position !== undefined);
  const gap = points.filter(({ position }) => position === undefined);
  const labels = new Map(labelledPoints(curve).map(({ position = 0, label }) => [position, label]));
  return chart(message, {
    height: 200,
    marginTop: 12,
    x: {
      label: clip(column, 40),
      ticks: [...labels.keys()],
      tickFormat: (position: number) => labels.get(position),
      inset: 6,
    },
    y: predicted,
    marks: [
      Plot.ruleY(gap, { y: 'prediction', ...guide }),
      Plot.text(gap, { y: 'prediction', text: 'label', frameAnchor: 'right', dy: -7, fill: 'var(--soft)' }),
      Plot.line(curve, { x: 'position', y: 'prediction', stroke: ACCENT, strokeWidth: 2 }),
      Plot.dot(curve, { x: 'position', y: 'prediction', fill: ACCENT, r: 2.5 }),
    ],
  });
}

function dotChart({ points, message }: Effect, predicted: Plot.ScaleOptions): Html {
  const rows = points.map(({ prediction }, at) => ({ at, prediction }));
  const longest = Math.min(LABEL_CHARACTERS, Math.max(...points.map(({ label }) => label.length)));
  return chart(message, {
    height: 40 + LINE_HEIGHT * Math.max(4, points.length),
    marginTop: 4,
    marginBottom: 24,
    marginLeft: 16 + CHARACTER_WIDTH * longest,
    x: predicted,
    y: { type: 'point', label: null, grid: true, tickFormat: (at: number) => clip(points[at].label, LABEL_CHARACTERS) },
    marks: [Plot.dot(rows, { x: 'prediction', y: 'at', fill: ACCENT, r: 4.5 })],
  });
}

export function effectsSection({ effects = [], task }: TrainReport): Content {
  if (effects.length === 0) return false;
  const predictions = effects.flatMap(({ points }) => points.map(({ prediction }) => prediction));
  const predicted: Plot.ScaleOptions = {
    label: null,
    domain: [Math.min(...predictions), Math.max(...predictions)],
    nice: true,
    ticks: 4,
    grid: true,
    tickFormat: task === 'regression' ? shortNumber : '~%',
  };
  const cards = effects.map((effect) =>
    figureCard(effect.column, effect.message, (effect.kind === 'quantity' ? curveChart : dotChart)(effect, predicted)),
  );
  return section(
    'Which way each column moves it',
    'The average prediction when one column is changed and the others stay as they are, all on one scale. It shows what the model has learned, which need not be a cause.',
    markup`<div class="grid">${cards}</div>`,
  );
}

export function segmentsSection({ segments, task }: TrainReport): Content {
  if (!segments) return false;
  const title = 'Where it is worst';
  if (segments.length === 0) return section(title, 'It does about as well on every large group of held-out rows.');
  const write = task === 'regression' ? roughly : percent;
  const largest = Math.max(...segments.map(({ error }) => error));
  const head = task === 'regression' ? 'Average error' : 'Predicted wrongly';
  return section(
    title,
    `Groups of held-out rows on which it does worse than on all of them (${write(segments[0].usualError)}).`,
    table(title, segments, [
      { head: 'Column', value: ({ column }) => column },
      { head: 'Value', value: ({ label }) => clip(label, 60) },
      { head: 'Rows', value: ({ rows }) => rows, show: ({ rows }) => figure(rows), layout: 'number' },
      {
        head,
        value: ({ error }) => error,
        show: ({ error }) => [bar(error / largest, 'long warn'), write(error)],
        layout: 'line',
      },
      { head: 'Beyond chance', value: ({ isClear }) => (isClear ? 'yes' : 'no') },
    ]),
  );
}
