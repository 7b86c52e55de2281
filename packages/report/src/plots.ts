// The plots that fit a task, shared by the training and the evaluation report.
import { quote } from '@autopipe/core/internal';
import type { Evaluation } from '@autopipe/tuning';
import * as Plot from '@observablehq/plot';
import { ACCENT, chart, curve, diagonal, figureCard, guide, shareAxis, shortNumber } from './chart.js';
import { clip, figure, percent } from './format.js';
import { markup, type Content, type Html } from './html.js';
import { bar, section } from './page.js';
import { table } from './table.js';

function curves({ roc, pr, calibration, metrics, classes = [], positiveClass }: Evaluation): Content {
  // With weights, a class's support is not a number of rows.
  const share = (classes.at(1)?.support ?? 0) / classes.reduce((sum, { support }) => sum + support, 0);
  const subject = positiveClass === undefined ? 'the likeliest class' : quote(positiveClass);
  return [
    roc &&
      figureCard(
        'ROC curve',
        `Nearer the top left is better; the dashed line is chance. Area ${figure(metrics.areaUnderROC)}.`,
        chart('ROC curve', {
          x: shareAxis('False positive rate'),
          y: shareAxis('True positive rate'),
          marks: [diagonal(0, 1), Plot.line(roc, { x: 'falsePositiveRate', y: 'truePositiveRate', ...curve })],
        }),
      ),
    pr &&
      figureCard(
        'Precision and recall',
        `What finding more of ${subject} costs in false alarms. Area ${figure(metrics.areaUnderPR)}.`,
        chart('Precision against recall', {
          x: shareAxis('Recall'),
          y: shareAxis('Precision'),
          marks: [Plot.ruleY([share], guide), Plot.line(pr, { x: 'recall', y: 'precision', ...curve })],
        }),
      ),
    calibration &&
      figureCard(
        'Calibration',
        `On the dashed line, the probability of ${subject} is right. Larger dots hold more rows.`,
        chart('Observed share against predicted probability', {
          x: shareAxis('Predicted probability'),
          y: shareAxis('Observed share'),
          r: { range: [2, 10] },
          marks: [
            diagonal(0, 1),
            Plot.dot(calibration, { x: 'predicted', y: 'observed', r: 'weight', fill: ACCENT, fillOpacity: 0.75 }),
          ],
        }),
      ),
  ];
}

function errors({ predictedVsActual: points = [], residuals = [] }: Evaluation): Content {
  const values = points.flatMap(({ predicted, actual }) => [predicted, actual]);
  const domain = [Math.min(...values), Math.max(...values)] as const;
  const axis = (label: string): Plot.ScaleOptions => ({ label, ticks: 5, tickFormat: shortNumber, grid: true });
  return [
    figureCard(
      'Predicted against actual',
      `A perfect model would lie on the dashed line. ${figure(points.length)} rows are shown.`,
      chart('Predicted against actual values', {
        x: axis('Actual'),
        y: axis('Predicted'),
        marks: [
          Plot.dot(points, { x: 'actual', y: 'predicted', r: 2.2, fill: ACCENT, fillOpacity: 0.5 }),
          diagonal(...domain),
        ],
      }),
    ),
    figureCard(
      'Residuals',
      'Actual minus predicted. To the right of the dashed line, the model guessed too low.',
      chart('Histogram of residuals', {
        x: { ...axis('Residual'), grid: false },
        y: axis('Rows'),
        marks: [Plot.rectY(residuals, { x1: 'from', x2: 'to', y: 'weight', fill: ACCENT }), Plot.ruleX([0], guide)],
      }),
    ),
  ];
}

/** Beyond this many classes a matrix cannot be read, so the commonest mistakes are listed. */
const MAX_MATRIX = 30;

function confusionView(names: readonly string[], confusion: readonly (readonly number[])[]): Html {
  if (names.length > MAX_MATRIX) {
    const mistakes = confusion.flatMap((row, actual) =>
      row.flatMap((count, predicted) => (count > 0 && predicted !== actual ? [{ actual, predicted, count }] : [])),
    );
    return table('Commonest mistakes', mistakes.sort((a, b) => b.count - a.count).slice(0, 12), [
      { head: 'Actual', value: ({ actual }) => names[actual] },
      { head: 'Predicted', value: ({ predicted }) => names[predicted] },
      { head: 'Rows', value: ({ count }) => count, layout: 'number' },
    ]);
  }
  const rows = confusion.map((row, at) => {
    const total = row.reduce((sum, count) => sum + count, 0) || 1;
    const cells = row.map(
      (count) => markup`<td style="--share:${(count / total).toFixed(2)}">${count === 0 ? '·' : figure(count)}</td>`,
    );
    return markup`<tr><th scope="row"><span>${names[at]}</span></th>${cells}</tr>`;
  });
  const heads = names.map((name) => markup`<th scope="col" title="${name}">${clip(name, 16)}</th>`);
  return markup`<div class="scroll" role="region" aria-label="Confusion matrix" tabindex="0"><table class="matrix"><thead><tr><th scope="col">Actual ↓ Predicted →</th>${heads}</tr></thead><tbody>${rows}</tbody></table></div>`;
}

function classSections({ classes, confusion, threshold, positiveClass }: Evaluation): Content {
  if (!classes || !confusion) return false;
  const rule =
    positiveClass === undefined
      ? ''
      : ` ${quote(positiveClass)} is predicted when its probability is above ${figure(threshold)}.`;
  const share = (head: string, key: 'precision' | 'recall') => ({
    head,
    value: (one: (typeof classes)[number]) => one[key],
    show: (one: (typeof classes)[number]) => [bar(one[key]), percent(one[key])],
    layout: 'line' as const,
  });
  return [
    section(
      'Each class',
      `Precision is how often a prediction of the class is right; recall is how much of the class is found.${rule}`,
      table('Classes', classes, [
        { head: 'Class', value: ({ name }) => name },
        { head: 'Rows', value: ({ support }) => support, layout: 'number' },
        share('Precision', 'precision'),
        share('Recall', 'recall'),
      ]),
    ),
    section(
      'Confusion matrix',
      'What the rows of each class were taken for.',
      confusionView(
        classes.map(({ name }) => name),
        confusion,
      ),
    ),
  ];
}

export const evaluationPlots = (evaluation: Evaluation): Content =>
  evaluation.task === 'regression'
    ? markup`<div class="grid pair">${errors(evaluation)}</div>`
    : [markup`<div class="grid">${curves(evaluation)}</div>`, classSections(evaluation)];
