import { doubleColumn, type FitOptions, type Frame, type Stage } from '@autopipe/core';
import { placeStages, startFlow, type FittedStage, type Flow } from '@autopipe/core/internal';
import { advance } from '@autopipe/tuning/internal';

/**
 * Training and validation rows, with the columns that stages have added so far. Each stage is fitted once, whichever
 * recipe asks for it, so recipes get the very same arrays, and with them the bins that a learner has remembered.
 */
export class PreparedRows {
  #fold: { fitted: readonly FittedStage[]; train: Flow; validation: Flow; unseenClass: number };

  constructor(training: Frame, validation = training.take(new Int32Array())) {
    this.#fold = { fitted: [], train: startFlow(training), validation: startFlow(validation), unseenClass: 0 };
  }

  get training(): Frame {
    return this.#fold.train.frame;
  }

  get validation(): Frame {
    return this.#fold.validation.frame;
  }

  /** The same rows, for additions that no other recipe wants. */
  branch(): PreparedRows {
    return new PreparedRows(this.training, this.validation);
  }

  /** The stage of this id, if it has been added. */
  fitted(id: string): FittedStage | undefined {
    return this.#fold.fitted.find((stage) => stage.id === id);
  }

  /** Fits the stage on the training rows, and adds its columns to both parts. */
  async addStage(given: Stage<unknown>, options: FitOptions): Promise<FittedStage> {
    const [stage] = placeStages([given]);
    const known = this.fitted(stage.id);
    if (known) return known;
    this.#fold = await advance(this.#fold, { stage, feedsTraining: true, labelCol: '', options });
    return this.#fold.fitted[this.#fold.fitted.length - 1];
  }

  addColumn(name: string, valuesOf: (frame: Frame) => Float64Array): void {
    if (this.training.has(name)) return;
    const widened = (frame: Frame): Flow => startFlow(frame.withColumn(name, doubleColumn(valuesOf(frame))));
    this.#fold = { ...this.#fold, train: widened(this.training), validation: widened(this.validation) };
  }
}
