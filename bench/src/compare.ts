// Runs contenders in turn, and sets out their medians beside the targets.
import type { Measurement } from './programs.js';

export interface Settings {
  /** How often to run each contender. Unset, it is three times, or fewer for a slow one. */
  readonly runs?: number;
  /** The folder of public tables for the accuracy jobs. */
  readonly data?: string;
  /** The folder of another built copy of this repository, for them to run as well. */
  readonly against?: string;
}

/** To add a job, write a file that exports one and list it in `jobs/index.ts`. */
export interface Job {
  readonly name: string;
  readonly summary: string;
  /** Runs only when it is named. */
  readonly optional?: boolean;
  /** Returns Markdown. */
  run(settings: Settings): string | Promise<string>;
}

/** Ours divided by the peer's must be at most `atMost`. With no peer, ours itself must be. */
export interface Target {
  readonly of: keyof Measurement;
  readonly peer?: string;
  readonly atMost: number;
}

export interface Comparison {
  readonly unit: string;
  /** Ours comes first. */
  readonly contenders: Readonly<Record<string, () => Measurement | Promise<Measurement>>>;
  readonly targets: readonly Target[];
  /** The number of runs when none is asked for. Default 3. */
  readonly runs?: number;
}

/** Unless a number of runs is asked for, a contender that has had this long is not run again. */
const ENOUGH_SECONDS = 12;
const NAMES = { time: 'time', peakMB: 'peak memory', loss: 'loss' };

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export const figure = (value: number | undefined, digits = 3): string =>
  value === undefined ? '' : String(Number(value.toPrecision(digits)));

export const verdict = (isMet: boolean): string => (isMet ? 'Met' : 'Missed');

export const markdownTable = (rows: readonly (readonly string[])[]): string =>
  [rows[0], rows[0].map(() => '---'), ...rows.slice(1)].map((cells) => `| ${cells.join(' | ')} |`).join('\n');

function medianOf(runs: readonly Measurement[] | undefined, key: keyof Measurement): number | undefined {
  const values = runs?.flatMap((run) => run[key] ?? []) ?? [];
  return values.length > 0 ? median(values) : undefined;
}

/** `results` has ours first. */
export function describe(
  { unit, targets }: Pick<Comparison, 'unit' | 'targets'>,
  results: ReadonlyMap<string, readonly Measurement[]>,
): string {
  const [ours] = results.values();
  const ratio = (key: keyof Measurement, runs: readonly Measurement[] | undefined): number =>
    (medianOf(ours, key) ?? NaN) / (medianOf(runs, key) ?? NaN);
  const rows = [...results].map(([name, runs]) => [
    name,
    figure(medianOf(runs, 'time')),
    runs === ours ? '' : figure(ratio('time', runs)),
    medianOf(runs, 'peakMB')?.toFixed(0) ?? '',
    figure(medianOf(runs, 'loss'), 5),
    String(runs.length),
  ]);
  const verdicts = targets.map(({ of, peer, atMost }) => {
    const value = peer === undefined ? (medianOf(ours, of) ?? NaN) : ratio(of, results.get(peer));
    const outcome = Number.isNaN(value) ? 'Not measured' : verdict(value <= atMost);
    const scale = peer === undefined ? unit : `× that of ${peer}`;
    return `- ${outcome}: ${NAMES[of]} is ${figure(value, of === 'loss' ? 5 : 3)} ${scale}; the target is at most ${atMost}.`;
  });
  return [
    markdownTable([['', `Median, ${unit}`, 'Ours ÷ it', 'Peak MB', 'Loss', 'Runs'], ...rows]),
    verdicts.join('\n'),
  ]
    .join('\n\n')
    .trimEnd();
}

export async function compare(comparison: Comparison, { runs }: Settings): Promise<string> {
  const contenders = Object.entries(comparison.contenders).map(([name, run]) => ({
    name,
    run,
    seconds: 0,
    results: [] as Measurement[],
  }));
  for (let turn = 0; turn < (runs ?? comparison.runs ?? 3); turn++) {
    for (const contender of contenders) {
      if (runs === undefined && contender.seconds > ENOUGH_SECONDS) continue;
      const start = performance.now();
      contender.results.push(await contender.run());
      contender.seconds += (performance.now() - start) / 1000;
    }
  }
  return describe(comparison, new Map(contenders.map(({ name, results }) => [name, results])));
}
