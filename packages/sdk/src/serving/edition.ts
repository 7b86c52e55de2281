import type { Model, Notice, Prediction, Scorer } from '@autopipe/core';
import { messageOf } from '@autopipe/core/internal';
import type { DriftReport } from '@autopipe/profile';
import { hasBaseline, type Baseline } from '@autopipe/profile/internal';
import type { FollowOptions } from '../serving.js';
import { DriftWindow } from './drift-window.js';
import { explainRows, type RowExplanation } from './explain-rows.js';
import { factsOf, type ModelFacts } from './facts.js';

/** One loaded model, with what it has scored. A request keeps the edition that it began with, whatever is promoted. */
export class Edition {
  readonly model: Model;
  readonly uri: string | undefined;
  readonly loadedAt = new Date();
  readonly #scorer: Scorer;
  readonly #window: DriftWindow | undefined;
  readonly #reported = new Map<string, number>();
  #rows = 0;
  #facts: ModelFacts | undefined;

  /** Throws if the model cannot predict. */
  constructor(model: Model, uri: string | undefined, options: FollowOptions) {
    const { driftRows = 10_000, driftSeconds = 86_400, absent, unparsed } = options;
    this.model = model;
    this.uri = uri;
    this.#scorer = model.scorer({ absent, unparsed });
    try {
      if (hasBaseline(model)) this.#window = new DriftWindow(model, driftRows, driftSeconds);
    } catch (error) {
      options.onNotice?.({ code: 'no-baseline', message: `Drift is not measured. ${messageOf(error)}` });
    }
  }

  get facts(): ModelFacts {
    return (this.#facts ??= factsOf(this.model, this.#window && (this.model.data.baseline as Baseline)));
  }

  get watchesDrift(): boolean {
    return this.#window !== undefined;
  }

  score(row: object): Prediction {
    const prediction = this.#scorer.predict(row);
    this.#rows++;
    return prediction;
  }

  /** Adds a scored row to the drift window. */
  watch(row: object, prediction: Prediction): void {
    this.#window?.add(row, prediction);
  }

  explain(rows: readonly object[], className?: string): (RowExplanation | null)[] {
    return explainRows(this.model, rows, className);
  }

  notices(): Notice[] {
    return this.#scorer.notices();
  }

  drift(): DriftReport | undefined {
    return this.#window?.report();
  }

  /** The rows, and the gaps and unseen values by column, since this was last called. */
  takeCounts(): { rows: number; incidents: Required<Pick<Notice, 'code' | 'column' | 'count'>>[] } {
    const rows = this.#rows;
    this.#rows = 0;
    const incidents = this.notices().map(({ code, column = '', count = 0 }) => {
      const earlier = this.#reported.get(`${code} ${column}`) ?? 0;
      this.#reported.set(`${code} ${column}`, count);
      return { code, column, count: count - earlier };
    });
    return { rows, incidents };
  }
}
