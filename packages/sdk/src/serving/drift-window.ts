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
  readonly #clock: () => number;
  #closed: { readonly state: DriftState; readonly startedAt: number }[] = [];
  #startedAt = 0;
  #report: DriftReport | undefined;

  constructor(model: Model, rows: number, seconds: number, clock: () => number = Date.now) {
    this.#clock = clock;
    this.#open = new DriftMonitor(model);
    this.#merged = new DriftMonitor(model);
    this.#partRows = Math.ceil(rows / PARTS);
    this.#maxAgeMs = 1000 * seconds;
  }

  add(row: object, prediction: Prediction): void {
    if (this.#open.rows >= this.#partRows) this.#closePart(PARTS - 1);
    if (this.#open.rows === 0) this.#startedAt = this.#clock();
    this.#open.addRow(row, prediction);
    this.#report = undefined;
  }

  /** Drops what is too old. Reading the clock for each row would cost as much as scoring it, so reports must be regular. */
  #age(): void {
    const now = this.#clock();
    if (now - this.#startedAt > this.#maxAgeMs / PARTS) this.#closePart(PARTS);
    const recent = this.#closed.filter(({ startedAt }) => now - startedAt <= this.#maxAgeMs);
    if (recent.length < this.#closed.length) this.#report = undefined;
    this.#closed = recent;
  }

  report(): DriftReport {
    this.#age();
    if (this.#report) return this.#report;
    this.#merged.reset();
    for (const { state } of this.#closed) this.#merged.merge(state);
    this.#merged.merge(this.#open.state());
    this.#report = this.#merged.report();
    return this.#report;
  }

  #closePart(kept: number): void {
    if (this.#open.rows === 0) return;
    this.#closed = [...this.#closed, { state: this.#open.state(), startedAt: this.#startedAt }].slice(-kept);
    this.#open.reset();
    this.#report = undefined;
  }
}
