import type { Task, NoticeCode } from '@autopipe/core';
import { counted, figure, percent, quote } from '@autopipe/core/internal';
import { columnKinds, type ColumnSummary } from './summary.js';
import type { Alert, TargetProfile } from './types.js';

const MOST_NUMERIC_CLASSES = 20;
const IMBALANCE_RATIO = 4;
const RARE_CLASS_ROWS = 10;

/** Two values are binary. Otherwise text, or at most 20 whole numbers that repeat, is multiclass. */
export function taskOf(
  column: Pick<ColumnSummary, 'origType' | 'nbDistinctValues' | 'nullCount' | 'wholeNumbers'>,
  rows: number,
): Task | undefined {
  const kind = columnKinds[column.origType];
  const distinct = column.nbDistinctValues;
  if (distinct < 2 || kind === 'other') return undefined;
  if (distinct === 2) return 'binary';
  if (kind === 'temporal') return undefined;
  if (kind === 'text') return 'multiclass';
  const repeats = rows - column.nullCount >= 2 * distinct;
  return column.wholeNumbers && distinct <= MOST_NUMERIC_CLASSES && repeats ? 'multiclass' : 'regression';
}

export function profileTarget(summary: ColumnSummary, rows: number): TargetProfile {
  const { name, nullCount, topValues } = summary;
  const task = taskOf(summary, rows);
  if (task === undefined) return { name, nullCount };
  if (task === 'regression') return { name, task, nullCount };
  const classes = topValues.map((entry) => ({ ...entry, share: entry.count / (rows - nullCount) }));
  return { name, task, nullCount, classes, imbalanceRatio: classes[0].count / classes[classes.length - 1].count };
}

const shareInWords = ({ value, share }: NonNullable<TargetProfile['classes']>[number]): string =>
  `${quote(String(value))} is ${percent(share)}`;

export function targetAlerts(target: TargetProfile, summary: ColumnSummary): Alert[] {
  const { name: column, task, nullCount, classes = [], imbalanceRatio = 1 } = target;
  const alerts: Alert[] = [];
  const add = (code: NoticeCode, text: string): void =>
    void alerts.push({ column, code, message: `The target ${quote(column)} ${text}` });
  if (task === undefined) {
    const why =
      summary.nbDistinctValues < 2
        ? `has ${counted(summary.nbDistinctValues, 'distinct value')}`
        : `is of the type ${summary.origType}`;
    add('unusable-target', `${why}, so it cannot be predicted. Choose another column.`);
  }
  if (nullCount > 0) add('missing-target', `is missing in ${counted(nullCount, 'row')}, which training leaves out.`);
  if (imbalanceRatio >= IMBALANCE_RATIO) {
    const most = shareInWords(classes[0]);
    const least = shareInWords(classes[classes.length - 1]);
    const advice =
      'Accuracy will flatter a model, so training goes by the probabilities. Look at how much of each class it finds.';
    add(
      'imbalance',
      `is imbalanced, ${figure(Number(imbalanceRatio.toFixed(1)))} to 1: ${most} and ${least}. ${advice}`,
    );
  }
  const rare = classes.filter(({ count }) => count < RARE_CLASS_ROWS);
  if (rare.length > 0) {
    const example = quote(String(rare[rare.length - 1].value));
    const which = `${counted(rare.length, 'class', 'classes')} of fewer than ${RARE_CLASS_ROWS} rows`;
    add('rare-class', `has ${which}, such as ${example}. Merge small classes, or gather more rows.`);
  }
  return alerts;
}
