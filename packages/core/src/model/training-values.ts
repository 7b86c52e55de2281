// What a trained model remembers of its inputs' values, so that scoring can tell a respelled or a far-out one.
import { mapSteps, type Steps } from '../event-loop.js';
import { isNumericType } from '../frame/column.js';
import { isQuantity, toDoubles } from '../frame/doubles.js';
import type { Frame } from '../frame/frame.js';
import { stagesFor, writableColumns } from '../pipeline/dataflow.js';
import { runStages } from '../pipeline/run.js';
import { conform } from '../spelling/conform.js';
import { readPorts, writtenNames } from '../stage/wiring.js';
import { isHiddenLabel, UNKNOWN_LEVEL } from '../stages/string-indexer.js';
import type { InputField } from './data.js';
import { extentOf } from './extent.js';
import { blankFrame } from './inputs.js';
import { annotateModel, stagesOf, type Model } from './model.js';

/** A text column that no stage indexes is still a category if it has at most this many values, each in many rows. */
const FEW_LEVELS = 4;
const ROWS_PER_LEVEL = 10;

/** For each input that a stage turns into category indices, the categories. */
function indexedLevels(model: Model): Map<string, string[]> {
  const names = model.inputs.map(({ name }) => name);
  const { stages } = stagesFor(stagesOf(model), writableColumns(stagesOf(model), names));
  const { frame } = runStages(stages, blankFrame(model.inputs, 0));
  const found = new Map<string, string[]>();
  for (const stage of stages) {
    const read = new Set(readPorts(stage).map(({ name }) => name));
    for (const written of writtenNames(stage)) {
      const { levels, sources = [] } = frame.column(written).attributes ?? {};
      if (!levels || sources.length !== 1 || !read.has(sources[0])) continue;
      const all = new Set([...(found.get(sources[0]) ?? []), ...levels]);
      all.delete(UNKNOWN_LEVEL);
      found.set(
        sources[0],
        [...all].filter((level) => !isHiddenLabel(level)),
      );
    }
  }
  return found;
}

function withValues(field: InputField, frame: Frame, indexed: readonly string[] | undefined): InputField {
  const column = frame.column(field.name);
  if (column.type === 'string') {
    const isFew = column.dictionary.length <= Math.min(FEW_LEVELS, column.length / ROWS_PER_LEVEL);
    const levels = indexed ?? (isFew ? column.dictionary : undefined);
    return levels ? { ...field, levels } : field;
  }
  if (!isQuantity(column) || column.type === 'boolean') return field;
  const values = toDoubles(column);
  const extent = extentOf(values);
  if (!extent) return field;
  const isFlag =
    isNumericType(field.type) && values.every((value) => value === 0 || value === 1 || Number.isNaN(value));
  return { ...field, extent, ...(isFlag && { spelling: { ...field.spelling, truths: true } }) };
}

/** The same model, with each input's levels or extent as they are in `frame`, the rows that it was trained on. */
export function* withTrainingValues(model: Model, frame: Frame): Steps<Model> {
  const indexed = indexedLevels(model);
  const inputs = conform(frame, model.inputs).frame;
  return annotateModel(model, {
    inputs: yield* mapSteps(model.inputs, (field) => withValues(field, inputs, indexed.get(field.name))),
  });
}
