import type { TrainCandidate, TrainReport } from '@autopipe/auto';
import { counted, quote } from '@autopipe/core/internal';
import type { Metrics } from '@autopipe/tuning';
import { effectsSection, segmentsSection } from './effects.js';
import { figure, percent } from './format.js';
import { markup, type Content, type Html } from './html.js';
import { metricLabel, metricsTable, shownMetrics } from './metrics.js';
import { alertsSection, bar, page, section, tiles, verdict, type ReportOptions, type Tile, type Tone } from './page.js';
import { evaluationPlots } from './plots.js';
import { summary } from './summary.js';
import { table } from './table.js';
import { thresholdsSection } from './thresholds.js';

const tones: Record<TrainReport['verdict']['code'], Tone> = {
  better: 'good',
  untested: 'warn',
  'too-good': 'bad',
  'no-better': 'bad',
};

function headlines({ metric, holdout, baseline, interval, rows, used, columns, cost }: TrainReport): Html {
  const range = interval && `${percent(interval.level)} interval: ${figure(interval.low)} to ${figure(interval.high)}`;
  const scores: Tile[] = holdout
    ? [
        [`${metricLabel(metric)}, held out`, figure(holdout[metric]), range],
        ['Baseline', figure(baseline?.[metric]), 'the same answer for every row'],
      ]
    : [];
  const size =
    cost.modelBytes < 1e6 ? `${Math.ceil(cost.modelBytes / 1e3)} kB` : `${(cost.modelBytes / 1e6).toFixed(1)} MB`;
  return tiles([
    ...scores,
    ['Rows', figure(rows.used), `from ${used.length} of ${counted(columns.length - 1, 'column')}`],
    [
      'Model',
      size,
      `${figure(Number(cost.microsecondsPerRow.toPrecision(2)))} µs a row; trained in ${cost.seconds.toFixed(1)} s`,
    ],
  ]);
}

function candidatesSection({ candidates, metric, validation, chosen }: TrainReport): Content {
  const lead = `The model is ${chosen.description}.`;
  const scored = candidates.filter(({ score, spread }) => Number.isFinite(score + spread));
  if (validation.folds === 0 || scored.length === 0) return section('Candidates', `${lead} Nothing else was tried.`);
  const low = Math.min(...scored.map(({ score, spread }) => score - spread));
  const high = Math.max(...scored.map(({ score, spread }) => score + spread));
  const place = (value: number): string => `${((100 * (value - low)) / (high - low || 1)).toFixed(1)}%`;
  const range = ({ score, spread }: TrainCandidate): Html =>
    markup`<span class="bar long" aria-hidden="true"><i style="left:${place(score - spread)};width:${place(low + 2 * spread)}"></i><i style="left:${place(score)}"></i></span>`;
  const named = ({ name, params }: TrainCandidate): Content => {
    const facts = Object.entries(params).map(
      ([param, value]) =>
        markup`<dt>${param}</dt><dd>${typeof value === 'number' ? figure(value) : JSON.stringify(value)}</dd>`,
    );
    return facts.length === 0 ? name : markup`<details><summary>${name}</summary><dl>${facts}</dl></details>`;
  };
  const method = `Each bar spans one standard deviation either side of the mean, over ${validation.method} folds of the training rows; where bars overlap, the difference may be chance.`;
  return section(
    'Candidates',
    `${lead} ${method}`,
    table('Candidates', scored, [
      { head: 'Model', value: ({ name }) => name, show: named },
      { head: metricLabel(metric), value: ({ score }) => score, layout: 'number' },
      {
        head: 'Spread',
        value: ({ spread }) => spread,
        show: (one) => [range(one), `± ${figure(Number(one.spread.toPrecision(2)))}`],
        layout: 'line',
      },
      { head: 'Folds', value: ({ folds }) => folds, layout: 'number' },
      {
        head: 'Weight',
        value: ({ weight }) => weight,
        show: ({ weight }) => (weight === 0 ? '' : `${Math.round(100 * weight)}%`),
        layout: 'number',
      },
    ]),
  );
}

function importanceSection({ importances, task }: TrainReport): Content {
  if (importances.length === 0) return false;
  const loss = task === 'regression' ? 'RMSE' : 'log loss';
  return section(
    'What matters',
    `How much the held-out ${loss} rises when a column is shuffled. Columns that say the same thing hide one another.`,
    table('Importances', importances, [
      { head: 'Column', value: ({ column }) => column },
      {
        head: `Rise in ${loss}`,
        value: ({ importance }) => importance,
        show: ({ importance }) => [
          bar(importance > 0 ? importance / importances[0].importance : 0, 'long'),
          figure(Math.abs(importance) < importances[0].importance / 1000 ? 0 : Number(importance.toPrecision(3))),
        ],
        layout: 'line',
      },
    ]),
  );
}

/** What the user asked of training beyond a target. */
function requestsSection({
  weight,
  objective,
  quantile,
  monotone = {},
  mistakeCosts,
  threshold,
}: TrainReport): Content {
  const fitted = quantile === undefined ? `the ${objective} objective` : `the ${percent(quantile)} quantile`;
  const sentences = [
    weight !== undefined && `Each row counts by its ${quote(weight)}, in fitting and in every figure here.`,
    objective !== undefined && `It is fitted for ${fitted}.`,
    ...Object.entries(monotone).map(
      ([column, way]) => `The prediction never ${way === 'increasing' ? 'falls' : 'rises'} as ${quote(column)} rises.`,
    ),
    mistakeCosts &&
      `A false alarm costs ${figure(mistakeCosts.falsePositive)} and a miss ${figure(mistakeCosts.falseNegative)}, which set the threshold at ${percent(threshold?.value ?? NaN)}.`,
  ].filter(Boolean);
  const items = sentences.map((sentence) => markup`<li>${sentence}</li>`);
  return items.length > 0 && section('What was asked of it', '', markup`<ul class="points">${items}</ul>`);
}

function scoresSection(report: TrainReport): Content {
  const { task, metric, holdout, baseline = {}, rows, setAside } = report;
  const technical = [verdict(tones[report.verdict.code], report.verdict.message), headlines(report)];
  if (!holdout) return section('The model', '', technical);
  const lead = `On ${counted(rows.holdout, 'row')} that took no part in any choice.`;
  const scores: Record<string, Metrics> = { Model: holdout, Baseline: baseline };
  if (setAside?.holdout) scores['With the rows set aside'] = setAside.holdout;
  return section('Scores', lead, technical, metricsTable(shownMetrics(task, holdout, metric), scores));
}

/** What `train` reported, as one self-contained HTML page. */
export function trainingHtml(report: TrainReport, options: ReportOptions = {}): string {
  const { target, evaluation, columns } = report;
  return page('Training report', `Predicting ${target}`, options, [
    summary(report),
    alertsSection(report.alerts),
    requestsSection(report),
    effectsSection(report),
    segmentsSection(report),
    thresholdsSection(report),
    importanceSection(report),
    scoresSection(report),
    evaluation && evaluationPlots(evaluation),
    candidatesSection(report),
    section(
      'What happened to each column',
      '',
      table('Columns', columns, [
        { head: 'Column', value: ({ column }) => column },
        { head: 'Type', value: ({ type }) => type },
        {
          head: 'Used as',
          value: ({ role }) => role,
          show: ({ role }) => (role === 'dropped' ? markup`<span class="tag warn">left out</span>` : role),
        },
        { head: 'How, and why', show: ({ message }) => message, layout: 'wide' },
      ]),
    ),
  ]);
}
