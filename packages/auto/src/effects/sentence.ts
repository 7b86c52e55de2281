// An effect in words.
import { quote } from '@autopipe/core/internal';
import { GAP_LABEL } from './settings.js';
import type { Effect, EffectPoint } from './types.js';

/** A turn smaller than this share of the whole swing is a wobble, and goes untold. */
const TURN_SHARE = 0.25;
const MOST_LEGS = 3;
/** Digits beyond these are what arithmetic leaves behind. */
const CLEAN_DIGITS = 14;
/** A smaller number may be a year, and gets no comma. */
const GROUPED_FROM = 3000;

type Write = (prediction: number) => string;

/** Writes predictions to the second digit of their swing, so that they differ where the effect does; or a large one to the third. */
export function writerFor(swing: number, isShare: boolean): Write {
  const scale = isShare ? 100 : 1;
  const magnitude = Math.floor(Math.log10(scale * swing || 1));
  const step = magnitude > 1 ? 10 ** (magnitude - 2) : 10 ** (magnitude - 1);
  return (prediction) => {
    const value = scale * prediction;
    const onStep = Number((Math.round(value / step) * step).toPrecision(CLEAN_DIGITS));
    // A small chance is not none, and a large one is not certainty.
    if (isShare && prediction > 0 && onStep === 0) return `under ${Number(step.toPrecision(1))}%`;
    if (isShare && prediction < 1 && onStep === scale) return `over ${scale - step}%`;
    const isLarge = Number.isInteger(onStep) && Math.abs(onStep) >= GROUPED_FROM;
    return `${isLarge ? String(onStep).replace(/\B(?=(\d{3})+$)/g, ',') : onStep}${isShare ? '%' : ''}`;
  };
}

export function swingOf(points: readonly Pick<EffectPoint, 'prediction'>[]): number {
  const predictions = points.map(({ prediction }) => prediction);
  return Math.max(...predictions) - Math.min(...predictions);
}

/** The peaks and troughs between which the curve moves by more than a wobble, in order. */
function turningPoints(points: readonly EffectPoint[]): EffectPoint[] {
  const least = TURN_SHARE * swingOf(points);
  const turns: EffectPoint[] = [];
  let lowest = points[0];
  let highest = points[0];
  let direction = 0;
  for (const point of points) {
    if (point.prediction < lowest.prediction) lowest = point;
    if (point.prediction > highest.prediction) highest = point;
    if (direction <= 0 && point.prediction - lowest.prediction > least) {
      turns.push(lowest);
      direction = 1;
      highest = point;
    } else if (direction >= 0 && highest.prediction - point.prediction > least) {
      turns.push(highest);
      direction = -1;
      lowest = point;
    }
  }
  return [...turns, direction > 0 ? highest : lowest];
}

function curveInWords(column: string, points: readonly EffectPoint[], write: Write): string {
  const turns = turningPoints(points);
  const at = (point: EffectPoint): string => `${write(point.prediction)} at ${point.label}`;
  const opening = (point: EffectPoint): string => `${write(point.prediction)} at ${column} ${point.label}`;
  if (turns.length < 2) return `is ${write(points[0].prediction)} at any value of ${column}`;
  if (turns.length > MOST_LEGS + 1) {
    const ranked = turns.toSorted((a, b) => a.prediction - b.prediction);
    return `goes up and down, between ${opening(ranked[0])} and ${at(ranked[ranked.length - 1])}`;
  }
  const legs = turns.slice(1).map((turn, leg) => {
    const verb = turn.prediction > turns[leg].prediction ? 'rises' : 'falls';
    return `${verb}${leg === 0 ? ` from ${opening(turns[0])}` : ''} to ${at(turn)}`;
  });
  return legs.join(', then ');
}

function extremesInWords({ column, kind, points }: Omit<Effect, 'message'>, write: Write): string {
  const state = ({ label }: EffectPoint): string => {
    if (label === GAP_LABEL) return 'is missing';
    return `${kind === 'words' ? 'has' : 'is'} ${quote(label)}`;
  };
  const highest = points[0];
  const lowest = points[points.length - 1];
  const first = `${write(highest.prediction)} when ${column} ${state(highest)}`;
  const last = `${write(lowest.prediction)} when it ${state(lowest)}`;
  return points.length === 2 ? `is ${first}, and ${last}` : `ranges from ${first} down to ${last}`;
}

export function effectInWords(effect: Omit<Effect, 'message'>, target: string): string {
  const { column, kind, points } = effect;
  const subject =
    effect.class === undefined ? `The prediction of ${target}` : `The chance that ${target} is ${quote(effect.class)}`;
  const write = writerFor(swingOf(points), effect.class !== undefined);
  if (kind !== 'quantity') return `${subject} ${extremesInWords(effect, write)}.`;
  const curve = points.filter(({ position }) => position !== undefined);
  const gap = points.find(({ position }) => position === undefined);
  const withGap = gap ? ` Where ${column} is missing, it is ${write(gap.prediction)}.` : '';
  return `${subject} ${curveInWords(column, curve, write)}.${withGap}`;
}
