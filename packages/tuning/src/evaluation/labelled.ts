// Scores labelled data with a model, and lines the predictions up with the truth.
import {
  AutopipeError,
  Frame,
  isValid,
  type Column,
  type DoubleColumn,
  type InputField,
  type Model,
  type ModelOutput,
  type Notice,
  type ScoreOptions,
} from '@autopipe/core';
import {
  asTrained,
  classColumn,
  conform,
  counted,
  groupRows,
  isNumericType,
  matchFields,
  quote,
  respell,
  rowsWhere,
  runStages,
  stagesFor,
  stagesOf,
  suggest,
  textAt,
  type FittedStage,
} from '@autopipe/core/internal';
import { takeScored, type Scored } from '../metrics/scored.js';
import { contrastClasses } from './class-names.js';
import { doublesOf, weightsOf } from './columns.js';

export interface EvaluateOptions extends Pick<ScoreOptions, 'onNotice'> {
  /** The column that holds the truth. By default, the one that the model was trained to predict. */
  readonly target?: string;
  /** A column that says how much each row counts. By default, the one that training used, if the data has it. */
  readonly weightCol?: string;
  /** For a model that gives ranges: the level at which to judge them. Default 0.9. */
  readonly interval?: number;
}

/** Every row is counted once, under the first reason that applies. */
export interface EvaluationRows {
  readonly used: number;
  /** The target is missing, or could not be read. */
  readonly noTarget: number;
  /** The target is a class that the model never saw. */
  readonly unseenClass: number;
  /** A stage skipped the row, so it has no prediction. */
  readonly skipped: number;
}

/** The same stage, but if it indexes a label, it drops a class that it does not know and goes on. */
export const skippingUnseen = (stage: FittedStage): FittedStage =>
  stage.definition.kind === 'StringIndexer' ? { ...stage, params: { ...stage.params, handleInvalid: 'skip' } } : stage;

const hasValue = (column: Column, row: number): boolean =>
  column.type === 'double' ? !Number.isNaN(column.values[row]) : isValid(column.validity, row);

/** Each row's place among the classes, by name, or NaN. */
function indexByName(column: Column, output: ModelOutput): Float64Array {
  const classes = classColumn(output);
  const places = new Map(output.classes?.map((_, at) => [textAt(classes, at), at]));
  const { ids, firstRows } = groupRows([column], column.length);
  const indices = firstRows.map((row) => places.get(textAt(column, row)) ?? NaN);
  return new Float64Array(ids).map((id) => indices[id]);
}

/** The columns that the label stems from, read by the rules that the model saved. */
function labelSources(model: Model, names: readonly string[], frame: Frame, options: EvaluateOptions): Frame {
  const isInput = (name: string): boolean => model.inputs.some((field) => field.name === name);
  const targetName = model.target?.name ?? names.find((name) => !isInput(name));
  const known = [...(model.target ? [model.target] : []), ...model.inputs];
  return new Frame(
    names.map((name) => {
      const saved = known.find((field) => field.name === name);
      const given = name === targetName ? options.target : undefined;
      const found = given ?? matchFields([{ name, type: 'opaque' }], frame.names)[0];
      if (found === undefined) {
        const message = `Evaluating needs the true values in ${quote(name)}, which the data lacks. ${suggest(
          name,
          frame.names.filter((other) => !isInput(other)),
        )}`;
        throw new AutopipeError('missing-column', message, { column: name });
      }
      const classes = name === targetName ? model.output?.classes : undefined;
      const notices: Notice[] = [];
      const column = classes ? respell(frame.column(found), name, classes, notices) : frame.column(found);
      for (const notice of notices) options.onNotice?.(notice);
      // Where no stage reads the label, it may be given as class names; and whole numbers in training do not rule out 2.5.
      const asNames =
        name === model.output?.labelCol && model.output.classType === 'string' && column.type === 'string';
      if (!saved || asNames) return [name, column];
      const widens = model.output?.task === 'regression' && isNumericType(saved.type);
      const field: InputField = widens ? { ...saved, type: 'double' } : saved;
      const conformed = conform(new Frame([[name, column]]), [field]);
      for (const notice of conformed.notices) options.onNotice?.(notice);
      return [name, asTrained(conformed.frame.column(name), field)];
    }),
    frame.numRows,
  );
}

/** Each row's label as the learner saw it, or NaN; and whether its sources were all there. */
export function deriveLabels(
  model: Model,
  output: ModelOutput,
  frame: Frame,
  options: EvaluateOptions,
): { label: Float64Array; given: Uint8Array; sources: Frame } {
  const { stages, inputs } = stagesFor(stagesOf(model), [output.labelCol]);
  const sources = labelSources(model, [...inputs], frame, options);
  const given = new Uint8Array(frame.numRows).fill(1);
  for (const [name, column] of sources.data) {
    if (sources.names.length > 1 && model.inputs.some((field) => field.name === name)) continue;
    for (let row = 0; row < given.length; row++) if (!hasValue(column, row)) given[row] = 0;
  }
  const rows = rowsWhere(frame.numRows, (row) => given[row] === 1);
  const flow = runStages(stages.map(skippingUnseen), rows.length === frame.numRows ? sources : sources.take(rows));
  const column = flow.frame.column(output.labelCol);
  const values =
    output.classes && column.type === 'string' ? indexByName(column, output) : doublesOf(flow.frame, output.labelCol);
  const label = new Float64Array(frame.numRows).fill(NaN);
  for (let at = 0; at < values.length; at++) label[rows[flow.origins ? flow.origins[at] : at]] = values[at];
  return { label, given, sources };
}

/** One prediction per row, as a number or class index, and NaN where the row was skipped. */
function predict(
  model: Model,
  output: ModelOutput,
  frame: Frame,
  { onNotice }: EvaluateOptions,
): Required<Pick<Scored, 'prediction'>> & Pick<Scored, 'probability'> {
  const matches = matchFields(model.inputs, frame.names).filter((name) => name !== undefined);
  const inputs = matches.length === model.inputs.length ? frame.select(...new Set(matches)) : frame;
  const added = model.score(inputs, { onNotice }).data.slice(inputs.names.length);
  const [[, predicted], ...probabilities] = added;
  const doubles = (column: Column): Float64Array => (column as DoubleColumn).values;
  return {
    prediction: output.classes ? indexByName(predicted, output) : doubles(predicted),
    probability: probabilities.length > 0 ? probabilities.map(([, column]) => doubles(column)) : undefined,
  };
}

const reasons = {
  noTarget: ['no-target', 'with no target'],
  unseenClass: ['unseen-class', 'of a class that the model never saw'],
  skipped: ['no-prediction', 'with no prediction'],
} as const;

export function scoreLabelled(
  model: Model,
  frame: Frame,
  options: EvaluateOptions = {},
): { output: ModelOutput; scored: Scored; rows: EvaluationRows } {
  const { output } = model;
  if (!output)
    throw new AutopipeError('no-prediction', 'This model only prepares features, so it cannot be evaluated.');
  if (frame.numRows === 0) throw new AutopipeError('no-rows', 'There are no rows to evaluate.');
  const { label, given, sources } = deriveLabels(model, output, frame, options);
  const all = { label, ...predict(model, output, frame, options), weight: weightsOf(frame, options.weightCol) };
  const { classes } = output;
  const left = { noTarget: 0, unseenClass: 0, skipped: 0 };
  const unseen: number[] = [];
  const used = rowsWhere(frame.numRows, (row) => {
    if (!given[row] || (!classes && !Number.isFinite(label[row]))) left.noTarget++;
    else if (classes && classes[label[row]] === undefined) left.unseenClass = unseen.push(row);
    else if (Number.isNaN(all.prediction[row])) left.skipped++;
    else return true;
    return false;
  });
  const which =
    classes && sources.names.length === 1 ? ` (${contrastClasses(sources.data[0][1], unseen, classes)})` : '';
  const omissions = (Object.keys(reasons) as (keyof typeof reasons)[])
    .filter((reason) => left[reason] > 0)
    .map((reason) => ({
      code: reasons[reason][0],
      count: left[reason],
      text: `${counted(left[reason], 'row')} ${reasons[reason][1]}${reason === 'unseenClass' ? which : ''}`,
    }));
  if (used.length === 0) {
    throw new AutopipeError(
      'no-rows',
      `No row can be evaluated: the data has ${omissions.map(({ text }) => text).join(', and ')}.`,
    );
  }
  for (const { code, count, text } of omissions)
    options.onNotice?.({ code, count, message: `The metrics leave out ${text}.` });
  return {
    output,
    scored: used.length === frame.numRows ? all : takeScored(all, used),
    rows: { used: used.length, ...left },
  };
}
