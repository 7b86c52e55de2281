import type { RowExplanation } from '@autopipe/sdk/internal/serving';
import { barRow, byId, element, figure, fill, percent, say } from './dom.js';

export interface Answer {
  readonly prediction: number | string | boolean | null;
  readonly prediction_low?: number;
  readonly prediction_high?: number;
  readonly notices?: readonly { readonly message: string }[];
  readonly probabilities?: Readonly<Record<string, number>>;
  readonly contributions?: RowExplanation | null;
}

/** The level of the range that the page asks for. */
export const RANGE_LEVEL = 0.9;
const MOST_CLASSES = 6;
const MOST_COLUMNS = 10;
const SCALES = {
  value: 'the prediction',
  log: "the prediction's logarithm",
  logOdds: 'the log odds',
  probability: 'the probability',
};

function showWhy(
  { class: className, scale, base, raw, columns }: RowExplanation,
  values: ReadonlyMap<string, string>,
): void {
  const sorted = Object.entries(columns).sort(([, a], [, b]) => Math.abs(b) - Math.abs(a));
  const rows = sorted.slice(0, MOST_COLUMNS).map(([name, part]) => ({
    label: element('span', '', name, ' ', element('span', 'muted', values.get(name) || 'missing')),
    part,
  }));
  const rest = sorted.slice(MOST_COLUMNS);
  if (rest.length > 0) {
    rows.push({
      label: element('span', 'muted', `${rest.length} more`),
      part: rest.reduce((sum, [, part]) => sum + part, 0),
    });
  }
  const reach = 2 * Math.max(...rows.map(({ part }) => Math.abs(part))) || 1;
  const subject = SCALES[scale] + (className === undefined ? '' : ` of “${className}”`);
  say('why-note', `How each input moves ${subject}, from ${figure(base)} on average to ${figure(raw)}.`);
  fill(
    'contributions',
    ...rows.map(({ label, part }) =>
      barRow(
        label,
        `${part < 0 ? '−' : '+'}${figure(Math.abs(Number(part.toPrecision(3))))}`,
        [0.5, 0.5 + part / reach],
        part < 0 ? 'down' : '',
      ),
    ),
  );
}

/** With no answer, nothing of an earlier one stays. */
export function showPrediction(answer: Answer | undefined, values: ReadonlyMap<string, string>): void {
  const { prediction, probabilities = {}, contributions } = answer ?? {};
  const text =
    typeof prediction === 'number' && !Number.isInteger(prediction) ? figure(prediction) : String(prediction ?? '–');
  say('prediction', prediction === null ? 'No prediction for this row' : text);
  const { prediction_low: low, prediction_high: high, notices = [] } = answer ?? {};
  say('range', low === undefined ? '' : `${100 * RANGE_LEVEL}% range: ${figure(low)} to ${figure(high)}`);
  say('doubts', notices.map(({ message }) => message).join(' '));
  const likeliest = Object.entries(probabilities)
    .sort(([, a], [, b]) => b - a)
    .slice(0, MOST_CLASSES);
  fill(
    'probabilities',
    ...likeliest.map(([name, share]) =>
      barRow(name, percent(share), [0, share], name === String(prediction) ? '' : 'quiet'),
    ),
  );
  byId('why').hidden = !contributions;
  if (contributions) showWhy(contributions, values);
}
