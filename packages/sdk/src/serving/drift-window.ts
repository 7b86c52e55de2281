import type { Model, Prediction } from '@autopipe/core';
import type { DriftReport } from '@autopipe/profile';
import { DriftMonitor, type DriftState } from '@autopipe/profile/internal';

/** The window moves on by a tenth at a time. */
const PARTS = 10;

/** Drift of the latest rows only, so that a long calm past cannot hide a change. Its memory is fixed. */
export class DriftWindow {
  readonly #open: DriftMonitor;
  readonly #merged: DriftMonitor;
  readonly #partRows: number;
  readonly #maxAgeMs: number;
  #closed: { readonly state: DriftState; readonly startedAt: number }[] = [];
  #startedAt = 0;
  #report: DriftReport | undefined;

  constructor(model: Model, rows: number, seconds: number) {
    this.#open = new DriftMonitor(model);
    this.#merged = new DriftMonitor(model);
    this.#partRows = Math.ceil(rows / PARTS);
    this.#maxAgeMs = 1000 * seconds;
  }

  add(row: object, prediction: Prediction, now: number): void {
    if (this.#open.rows >= this.#partRows || now - this.#startedAt > this.#maxAgeMs / PARTS) {
      this.#closePart(PARTS - 1);
      this.#startedAt = now;
    }
    this.#open.addRow(row, prediction);
    this.#report = undefined;
  }

  report(now: number): DriftReport {
    const isRecent = (startedAt: number): boolean => now - startedAt <= this.#maxAgeMs;
    if (!isRecent(this.#startedAt)) this.#closePart(PARTS);
    if (this.#closed.some(({ startedAt }) => !isRecent(startedAt))) {
      this.#closed = this.#closed.filter(({ startedAt }) => isRecent(startedAt));
      this.#report = undefined;
    }
    if (this.#report) return this.#report;
    this.#merged.reset();
    for (const { state } of this.#closed) this.#merged.merge(state);
    this.#merged.merge(this.#open.state());
    return (this.#report = this.#merged.report());
  }

  #closePart(kept: number): void {
    if (this.#open.rows === 0) return;
    this.#closed = [...this.#closed, { state: this.#open.state(), startedAt: this.#startedAt }].slice(-kept);
    this.#open.reset();
  }
}
