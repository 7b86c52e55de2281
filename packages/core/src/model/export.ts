// What every exporter asks of a model: which stages to carry, and what stays behind.
import type { Notice } from '../notices.js';
import { option, phrase, worded } from '../phrase.js';
import { stagesFor, writableColumns } from '../pipeline/dataflow.js';
import type { FittedStage } from '../stage/define.js';
import { intervalFor, type Interval } from './intervals.js';
import { predictionColumns, rangeStagesOf, stagesOf, type Model } from './model.js';

export interface ExportedParts {
  /** The stages behind the prediction and its range. For a model without a learner, all that need no label. */
  readonly stages: readonly FittedStage[];
  readonly range?: Interval & { readonly scaleCol?: string };
}

/** An export holds the range of one `level` at most, since it cannot be asked for another. */
export function exportedParts(model: Model, level?: number, onNotice?: (notice: Notice) => void): ExportedParts {
  const { inputs, output, ranges } = model.data;
  const stages = stagesOf(model);
  const names = inputs.map(({ name }) => name);
  const wanted = output ? predictionColumns(output) : writableColumns(stages, names);
  if (level === undefined) {
    const message = phrase`The prediction ranges are left behind. Export with ${option('interval', 0.9)} to add prediction_low and prediction_high at that level.`;
    if (ranges) onNotice?.({ code: 'left-behind', ...worded(message) });
    return { stages: stagesFor(stages, wanted).stages };
  }
  const range = { ...intervalFor(model.data, level), scaleCol: ranges?.scaleCol };
  const columns = range.scaleCol === undefined ? wanted : [...wanted, range.scaleCol];
  return { stages: stagesFor([...stages, ...rangeStagesOf(model)], columns).stages, range };
}
