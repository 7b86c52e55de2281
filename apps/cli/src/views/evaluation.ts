import type { Evaluation, MetricName, Metrics, Task } from '@autopipe/sdk';
import { counted } from '@autopipe/sdk/internal';
import { clip, figure, percent, section, table } from '../terminal.js';

const headline: Record<Task, MetricName[]> = {
  regression: ['quantileLoss', 'poissonDeviance', 'gammaDeviance', 'tweedieDeviance', 'rmse', 'mae', 'r2'],
  binary: ['logLoss', 'areaUnderROC', 'areaUnderPR', 'accuracy', 'balancedAccuracy', 'f1'],
  multiclass: ['logLoss', 'accuracy', 'balancedAccuracy', 'f1'],
};

/** The usual metrics for the task, with `first` ahead of them. `--json` has them all. */
export function metricsTable(task: Task, scores: Readonly<Record<string, Metrics>>, first?: MetricName): string {
  const columns = Object.values(scores);
  const names = [...new Set([...(first ? [first] : []), ...headline[task]])].filter(
    (name) => columns[0][name] !== undefined,
  );
  return table(
    ['Metric', ...Object.keys(scores)],
    names.map((name) => [name, ...columns.map((metrics) => metrics[name])]),
  );
}

export function classesTable({ classes = [], threshold, positiveClass }: Evaluation): string {
  if (classes.length === 0) return '';
  const rows = classes.map(({ name, support, precision, recall }) => [
    clip(name, 40),
    support,
    percent(precision),
    percent(recall),
  ]);
  const rule =
    threshold === undefined
      ? ''
      : `\nThreshold: ${JSON.stringify(positiveClass)} is predicted above a probability of ${figure(threshold)}.`;
  return table(['Class', 'Rows', 'Precision', 'Recall'], rows) + rule;
}

export function rangesLine({ ranges }: Evaluation): string {
  if (!ranges) return '';
  const { level, coverage, width } = ranges;
  return `Ranges meant to hold ${percent(level)} of the rows held ${percent(coverage)}, and were ${figure(width)} wide on average.`;
}

/** With more, the table would not fit a terminal. */
const MOST_CONFUSION_CLASSES = 12;

function confusionTable({ classes = [], confusion }: Evaluation): string {
  if (!confusion || classes.length > MOST_CONFUSION_CLASSES) return '';
  const names = classes.map(({ name }) => clip(name, 14));
  return table(
    ['', ...names],
    confusion.map((row, at) => [names[at], ...row]),
  );
}

export const evaluationView = (evaluation: Evaluation): string[] => [
  `Evaluated on ${counted(evaluation.rows.used, 'row')}.`,
  metricsTable(evaluation.task, { Value: evaluation.metrics }),
  classesTable(evaluation),
  rangesLine(evaluation),
  section('Actual class (rows) against predicted (columns)', confusionTable(evaluation)),
];
