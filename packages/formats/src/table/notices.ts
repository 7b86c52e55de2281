import type { Notice } from '@autopipe/core';
import { foldNotices, mergeNotices, quote } from '@autopipe/core/internal';
import type { SourceOptions } from '../source.js';

export const absentColumnNotice = (column: string, holders: number, files: number): Notice => ({
  code: 'absent-column',
  column,
  message: `${quote(column)} is in only ${holders} of ${files} files, and is missing in the others' rows.`,
});

/** Past this many, the notices of earlier batches are added up, so that a long table's do not pile up. */
const MOST_HELD = 10_000;

/** Holds a reader's notices back, so that each cause is told once and not for each column, batch or file. */
export class HeldNotices {
  #held: Notice[] = [];
  #room = MOST_HELD;
  readonly #told = new Set<string>();
  readonly #onNotice: SourceOptions['onNotice'];

  constructor(onNotice: SourceOptions['onNotice']) {
    this.#onNotice = onNotice;
  }

  readonly add = (notice: Notice): void => {
    // Several files, or several passes over one, may have the same thing to say.
    if (!this.#onNotice || (notice.code !== 'unparsed' && this.#told.has(notice.message))) return;
    if (notice.code !== 'unparsed') this.#told.add(notice.message);
    if (this.#held.push(notice) < this.#room) return;
    this.#held = this.#merged();
    this.#room = 2 * this.#held.length + MOST_HELD;
  };

  /** Tells what is held. Until the `end`, counts of unread values are kept, since later batches add to them. */
  tell(isEnd = true): void {
    const all = this.#merged();
    const isDue = ({ code }: Notice): boolean => isEnd || code !== 'unparsed';
    this.#held = all.filter((notice) => !isDue(notice));
    for (const notice of foldNotices(all.filter(isDue))) this.#onNotice?.(notice);
  }

  #merged(): Notice[] {
    const counts = this.#held.filter(({ code }) => code === 'unparsed');
    return [...this.#held.filter(({ code }) => code !== 'unparsed'), ...mergeNotices(counts)];
  }
}
