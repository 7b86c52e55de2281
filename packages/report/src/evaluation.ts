import { counted } from '@autopipe/core/internal';
import type { Evaluation } from '@autopipe/tuning';
import { figure, percent, roughly } from './format.js';
import { markup, type Content } from './html.js';
import { metricLabel, metricsTable, shownMetrics } from './metrics.js';
import { alertsSection, page, section, sourceTitle, tiles, type ReportOptions, type Tile } from './page.js';
import { evaluationPlots } from './plots.js';
import { positiveInWords, rangesInWords } from './summary.js';

function verdictLine(evaluation: Evaluation): Content {
  const { mae, accuracy } = evaluation.metrics;
  const error =
    evaluation.task === 'regression'
      ? markup`The model is <b>off by ${roughly(mae)} on average</b>. ${rangesInWords(evaluation.ranges)}`
      : markup`The model is <b>right on ${percent(accuracy ?? NaN)} of the rows</b>. ${positiveInWords(evaluation)}`;
  return markup`<p class="callout verdict">${error}</p>`;
}

/** An evaluation as one self-contained HTML page. */
export function evaluationHtml(evaluation: Evaluation, options: ReportOptions = {}): string {
  const { task, metrics, rows } = evaluation;
  const names = shownMetrics(task, metrics);
  const leftOut = [
    [rows.noTarget, 'no value for the target'],
    [rows.unseenClass, 'a class that the model never saw'],
    [rows.skipped, 'a value that a stage skips'],
  ] as const;
  const alerts = leftOut.flatMap(([count, why]) =>
    count > 0 ? [{ code: 'left-out', message: `${counted(count, 'row')} with ${why}.` }] : [],
  );
  return page('Evaluation', sourceTitle(options, 'Evaluation'), options, [
    verdictLine(evaluation),
    tiles([
      ['Rows judged', figure(rows.used)],
      ...names.slice(0, 4).map((name): Tile => [metricLabel(name), figure(metrics[name])]),
    ]),
    alertsSection(alerts),
    section(
      'Scores',
      'These are honest only if the model was not trained on these rows.',
      metricsTable(names, { Model: metrics }),
    ),
    evaluationPlots(evaluation),
  ]);
}
