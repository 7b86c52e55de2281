import type { Model, Notice, Prediction, PredictOptions, Scorer } from '@autopipe/core';
import { intervalFor, messageOf } from '@autopipe/core/internal';
import type { DriftReport } from '@autopipe/profile';
import { hasBaseline, type Baseline } from '@autopipe/profile/internal';
import type { FollowOptions } from '../serving.js';
import { DriftWindow } from './drift-window.js';
import { explainRows, type RowExplanation } from './explain-rows.js';
import { factsOf, type ModelFacts } from './facts.js';

/** As in `drift`, the prediction is not judged while an ignored input has moved, since it moves with that. */
function without(ignored: readonly string[], report: DriftReport): DriftReport {
  const isExcused = report.columns.some(({ name, drifted }) => drifted && ignored.includes(name));
  const columns = report.columns.filter(({ name }) => !ignored.includes(name));
  const prediction = isExcused || ignored.includes('prediction') ? [] : report.prediction;
  return {
    ...report,
    drifted: [...columns, ...prediction].some(({ drifted }) => drifted),
    ignored,
    columns,
    prediction,
  };
}

/** One loaded model, with what it has scored. A request keeps the one that it began with, whatever is promoted. */
export class LoadedModel {
  readonly model: Model;
  readonly uri: string | undefined;
  readonly loadedAt = new Date();
  readonly #scorer: Scorer;
  readonly #window: DriftWindow | undefined;
  readonly #reported = new Map<string, number>();
  readonly #ignored: readonly string[];
  #rows = 0;
  #facts: ModelFacts | undefined;

  /** Throws if the model cannot predict, or lacks the range that `options` ask for. */
  constructor(model: Model, uri: string | undefined, options: FollowOptions) {
    const { driftRows = 10_000, driftSeconds = 86_400, absent, unparsed, interval } = options;
    this.model = model;
    this.uri = uri;
    this.#ignored = options.ignore ?? [];
    this.#scorer = model.scorer({ absent, unparsed, interval });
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

  /** Throws unless the model has a range for this level. */
  checkInterval(level: number): void {
    intervalFor(this.model.data, level);
  }

  score(row: object, options?: PredictOptions): Prediction {
    const scored = this.#scorer.predict(row, options);
    // Some models hide their notices from JSON, which a client must get all the same.
    const prediction = scored.notices ? { ...scored, notices: scored.notices } : scored;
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
    const report = this.#window?.report();
    return report && this.#ignored.length > 0 ? without(this.#ignored, report) : report;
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
