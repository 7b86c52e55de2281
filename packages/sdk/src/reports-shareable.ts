// What a tracked run may hold of a training result. docs/reference/privacy.md describes it.
import type { TrainReport, TrainResult } from '@autopipe/auto';
import { canBeShown, isPrivate, shareableProfile, withoutPrivateText } from '@autopipe/profile/internal';
import type { Evaluation } from '@autopipe/tuning';

type Shareable = Pick<TrainResult, 'report' | 'profile'>;

/** The fields of a report that hold a class's name. */
const CLASS_FIELDS = new Set(['name', 'class', 'positive', 'positiveClass']);

/** Rare classes keep their figures, under a number. */
function withoutRareClasses(report: TrainReport): TrainReport {
  const rare = report.classes?.filter(({ name, count }) => !canBeShown(name, count)) ?? [];
  const standIns = new Map<unknown, string>(rare.map(({ name }, at) => [name, `(withheld ${at + 1})`]));
  const renamed = <Part>(part: Part): Part =>
    part &&
    (JSON.parse(JSON.stringify(part), (key, value: unknown) =>
      CLASS_FIELDS.has(key) ? (standIns.get(value) ?? value) : value,
    ) as Part);
  const { classes, threshold, evaluation, effects } = report;
  return { ...report, ...renamed({ classes, threshold, evaluation, effects }) };
}

/** Each point is one row's target. Rounded to the second digit of their span, the points still draw the same cloud. */
function withRoundedPoints(evaluation: Evaluation): Evaluation {
  const { predictedVsActual: points } = evaluation;
  if (!points) return evaluation;
  const actuals = points.map(({ actual }) => actual);
  const span = Math.max(...actuals) - Math.min(...actuals) || Math.abs(actuals[0]) || 1;
  const step = 10 ** (Math.floor(Math.log10(span)) - 1);
  const round = (value: number): number => Number((Math.round(value / step) * step).toPrecision(12));
  return {
    ...evaluation,
    predictedVsActual: points.map(({ predicted, actual }) => ({ predicted: round(predicted), actual: round(actual) })),
  };
}

/** The report and the profile without any value of an identifier or free-text column, and without rare text. */
export function shareable({ report, profile }: Shareable): Shareable {
  const hidden = new Set(profile.columns.filter(isPrivate).map(({ name }) => name));
  const isOpen = ({ column }: { readonly column: string }): boolean => !hidden.has(column);
  const { evaluation } = report;
  const effects = report.effects?.filter(isOpen);
  const segments = report.segments?.filter(isOpen);
  const known = [
    ...(report.classes ?? []).filter(({ name, count }) => canBeShown(name, count)).map(({ name }) => name),
    ...[...(effects ?? []).flatMap(({ points }) => points), ...(segments ?? [])].map(({ label }) => label),
  ];
  const open = { ...report, effects, segments, evaluation: evaluation && withRoundedPoints(evaluation) };
  return { report: withoutPrivateText(withoutRareClasses(open), profile, known), profile: shareableProfile(profile) };
}
