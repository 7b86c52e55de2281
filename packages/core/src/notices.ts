import type { NoticeCode, OrOwnCode } from './codes.js';
import { counted, quote } from './errors.js';
import { phrase, phraseOf, worded, type Phrase } from './phrase.js';

/** Something that the user should know, and that did not stop the work. */
export interface Notice {
  /** Stable, like an error's code. */
  readonly code: OrOwnCode<NoticeCode>;
  /** What happened and what to do, in a sentence or two. */
  readonly message: string;
  /** The message in pieces, if it mentions an option. */
  readonly phrase?: Phrase;
  /** The column that it is about. */
  readonly column?: string;
  /** How many rows or values it concerns. */
  readonly count?: number;
}

/** What can happen to a value on its way through a model. */
export type Incident = 'missing' | 'unseen' | 'unparsed' | 'respelled' | 'out-of-range' | 'infinite' | 'skipped';

const wording: Record<Incident, (count: number, column: string) => string> = {
  missing: (count, column) => `${column} has ${counted(count, 'missing value')}.`,
  unseen: (count, column) => `${column} has ${counted(count, 'value')} not seen in training.`,
  unparsed: (count, column) => `${column} has ${counted(count, 'value')} that could not be read, taken as missing.`,
  respelled: (count, column) => `${column} has ${counted(count, 'value')} not written as in training.`,
  'out-of-range': (count, column) => `${column} has ${counted(count, 'value')} far outside those of training.`,
  infinite: (count, column) => `${column} has ${counted(count, 'infinite value')}.`,
  skipped: (count, column) => `Skipped ${counted(count, 'row')} with an invalid value in ${column}.`,
};

/** The notice of `count` incidents in a column. `detail` is a further sentence, such as where the first one is. */
export function incidentNotice(code: Incident, column: string, count: number, detail?: string): Notice {
  const message = wording[code](count, quote(column));
  return { code, column, count, message: detail === undefined ? message : `${message} ${detail}` };
}

/** Counts incidents by column. */
export class Tally {
  readonly #counts = new Map<Incident, Map<string, number>>();
  readonly #onIncident: ((code: Incident, column: string) => void) | undefined;

  constructor(onIncident?: (code: Incident, column: string) => void) {
    this.#onIncident = onIncident;
  }

  add(code: Incident, column: string, count = 1): void {
    if (count === 0) return;
    this.#onIncident?.(code, column);
    let columns = this.#counts.get(code);
    if (!columns) this.#counts.set(code, (columns = new Map<string, number>()));
    columns.set(column, (columns.get(column) ?? 0) + count);
  }

  /** Several stages may meet the same unseen value, so the largest count stands. A row is skipped only once. */
  static notices(tallies: readonly Tally[]): Notice[] {
    const total = new Tally();
    for (const tally of tallies) {
      for (const [code, columns] of tally.#counts) {
        for (const [column, count] of columns) {
          const known = code === 'skipped' ? 0 : (total.#counts.get(code)?.get(column) ?? 0);
          total.add(code, column, Math.max(0, count - known));
        }
      }
    }
    return [...total.#counts].flatMap(([code, columns]) =>
      [...columns].map(([column, count]) => incidentNotice(code, column, count)),
    );
  }
}

/** Joins the notices of several batches: incidents add up, and any other notice stands once per column. */
export function mergeNotices(notices: readonly Notice[]): Notice[] {
  const merged = new Map<string, Notice>();
  for (const notice of notices) {
    const { code, column } = notice;
    // A notice of how a whole column is spelt has an incident's code, but no count.
    const isCounted = column !== undefined && notice.count !== undefined && Object.hasOwn(wording, code);
    const key = JSON.stringify([code, column ?? notice.message, isCounted]);
    const earlier = merged.get(key);
    if (!earlier) merged.set(key, notice);
    else if (isCounted) {
      const count = (earlier.count ?? 0) + (notice.count ?? 0);
      // What a richer first message adds, such as the row of the first bad value, is worth keeping.
      const plain = (n: number): string => wording[code as Incident](n, quote(column));
      const first = plain(earlier.count ?? 0);
      const [opening, ...rest] = phraseOf(earlier);
      const isPlain = typeof opening === 'string' && opening.startsWith(first);
      const detail = isPlain ? [opening.slice(first.length), ...rest] : [' ', opening, ...rest];
      merged.set(key, { code, column, count, ...worded(phrase`${plain(count)}${detail}`) });
    }
  }
  return [...merged.values()];
}
