// The first screen of a training report: whether to use the model, how wrong it is, and why. It names no metric.
import type { TrainReport } from '@autopipe/auto';
import { counted, inWords, quote } from '@autopipe/core/internal';
import type { Evaluation } from '@autopipe/tuning';
import { percent, roughly } from './format.js';
import { markup, type Content, type Html } from './html.js';
import type { Tone } from './page.js';

/** A model that removes less than this share of a constant guess's error may not be worth its upkeep. */
const SLIGHT_GAIN = 0.05;
const TOLD_EFFECTS = 3;
/** The share of rows whose gain is told: "the tenth that it finds likeliest". */
const TOP_SHARE = 0.1;

interface Decision {
  readonly tone: Tone;
  readonly title: string;
  readonly reason: string;
}

/** By RMSE or log loss. A better model with a worse log loss has had its classes balanced, so that says nothing. */
function isSlight({ task, objective, holdout = {}, baseline = {} }: TrainReport): boolean {
  if (objective !== undefined && objective !== 'squared') return false;
  const loss = task === 'regression' ? 'rmse' : 'logLoss';
  const gain = 1 - (holdout[loss] ?? 0) / (baseline[loss] ?? Infinity);
  return gain >= 0 && gain < SLIGHT_GAIN;
}

function decisionOn(report: TrainReport): Decision {
  const { verdict, alerts } = report;
  const reading =
    alerts.length > 0
      ? ` Read the ${alerts.length === 1 ? 'alert' : counted(alerts.length, 'alert')} below first.`
      : '';
  const tested = 'It beat a constant guess on rows that it had never seen';
  switch (verdict.code) {
    case 'no-better':
      return {
        tone: 'bad',
        title: 'Do not use this model',
        reason:
          'It did not clearly beat giving every row the same answer. It needs more rows, or columns that say more.',
      };
    case 'too-good':
      return {
        tone: 'bad',
        title: 'Do not trust this model yet',
        reason: `The data seems to give the answer away, so it may do far worse in real use.${reading}`,
      };
    case 'untested':
      return {
        tone: 'warn',
        title: 'This model has not been tested',
        reason: `No rows were held out. Evaluate it on new rows before you rely on it.${reading}`,
      };
    case 'better':
      return isSlight(report)
        ? { tone: 'warn', title: 'This model helps only a little', reason: `${tested}, but not by much.${reading}` }
        : { tone: 'good', title: 'This model is worth using', reason: `${tested}, by more than chance.${reading}` };
  }
}

export const rangesInWords = (ranges: TrainReport['ranges']): Content =>
  ranges?.coverage !== undefined &&
  `Its ${percent(ranges.level)} ranges are ${roughly(ranges.width)} wide on average, and held the true value in ${percent(ranges.coverage)} of the rows.`;

function numberErrors({ target, holdout = {}, baseline = {}, quantile, ranges, setAside }: TrainReport): Content[] {
  const withFreaks = setAside?.holdout?.mae;
  return [
    holdout.mae !== undefined &&
      markup`Its predictions of ${target} are <b>off by ${roughly(holdout.mae)} on average</b>. A constant guess is off by ${roughly(baseline.mae)}.`,
    quantile !== undefined &&
      `It aims for the value that ${percent(quantile)} of rows stay below, and not for the middle.`,
    rangesInWords(ranges),
    setAside &&
      `${counted(setAside.count, 'row')} with a freak target ${setAside.count === 1 ? 'was' : 'were'} set aside.` +
        (withFreaks === undefined
          ? ''
          : ` Counting the ${setAside.heldOut} among the held-out rows, it is off by ${roughly(withFreaks)}.`),
  ];
}

/** What finding the positive class comes to. */
export function positiveInWords({ classes, positiveClass }: Evaluation): Content {
  const own = classes?.at(1);
  if (!own || positiveClass === undefined || own.support === 0) return false;
  const name = quote(positiveClass);
  if (own.recall === 0) return `At its threshold it finds none of the rows that are ${name}.`;
  return `It finds ${percent(own.recall)} of the rows that are ${name}. When it says ${name}, it is right ${percent(own.precision)} of the time.`;
}

function weakestClass({ classes = [] }: Evaluation): Content {
  const [weakest] = classes.filter(({ support }) => support > 0).sort((a, b) => a.recall - b.recall);
  return (
    classes.length > 2 &&
    weakest.recall < 1 &&
    `It is weakest on ${quote(weakest.name)}, of which it finds ${percent(weakest.recall)}.`
  );
}

function classErrors({
  holdout = {},
  baseline = {},
  evaluation,
  gains,
  threshold,
  mistakeCosts,
}: TrainReport): Content[] {
  const top = gains?.find(({ share }) => share === TOP_SHARE);
  return [
    holdout.accuracy !== undefined &&
      markup`It is <b>right on ${percent(holdout.accuracy)} of the rows</b>. Always giving the commonest answer is right on ${percent(baseline.accuracy ?? NaN)}.`,
    evaluation && positiveInWords(evaluation),
    evaluation && weakestClass(evaluation),
    top &&
      threshold &&
      `The ${percent(TOP_SHARE)} of rows that it finds likeliest hold ${percent(top.found)} of all that are ${quote(threshold.positive)}.`,
    mistakeCosts?.perRow !== undefined &&
      `At your costs its mistakes come to ${roughly(mistakeCosts.perRow)} a row, against ${roughly(mistakeCosts.baselinePerRow)} for always giving the cheaper answer.`,
  ];
}

function reasons({ importances, effects = [] }: TrainReport): Content[] {
  const leading = importances
    .filter(({ importance }) => importance > importances[0].importance / 100)
    .slice(0, TOLD_EFFECTS);
  return [
    leading.length > 0 && markup`It goes mostly by <b>${inWords(leading.map(({ column }) => column))}</b>.`,
    ...effects.slice(0, TOLD_EFFECTS).map(({ message }) => message),
  ];
}

function part(title: string, sentences: readonly Content[]): Content {
  const items = sentences.filter(Boolean).map((sentence) => markup`<li>${sentence}</li>`);
  return items.length > 0 && markup`<div class="card"><h2>${title}</h2><ul class="points">${items}</ul></div>`;
}

export function summary(report: TrainReport): Html {
  const { tone, title, reason } = decisionOn(report);
  const errors = report.task === 'regression' ? numberErrors(report) : classErrors(report);
  const wrong = part(
    `How wrong it is, on ${counted(report.rows.holdout, 'unseen row')}`,
    report.holdout ? [...errors, report.segments?.find(({ isClear }) => isClear)?.message] : [],
  );
  // What a model that learned nothing goes by is chance.
  const why = report.verdict.code !== 'no-better' && part('What it goes by', reasons(report));
  return markup`<div class="summary"><div class="callout decision ${tone}"><h2>${title}</h2><p>${reason}</p></div><div class="grid pair">${wrong}${why}</div></div>`;
}
