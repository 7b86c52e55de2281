import { AutopipeError, counted, quote } from '../errors.js';
import type { Column, DataType } from '../frame/column.js';
import type { Frame } from '../frame/frame.js';
import { nullCount } from '../frame/validity.js';
import { stagesFor, writableColumns } from '../pipeline/dataflow.js';
import { runStages } from '../pipeline/run.js';
import { spellingToSave } from '../spelling/from-text.js';
import type { PredictionColumns } from '../stage/contract.js';
import { stageToData, type FittedStage } from '../stage/define.js';
import { readPorts } from '../stage/wiring.js';
import { version } from '../version.js';
import { MAX_INPUT_SLOTS, type InputField, type ModelData, type ModelOutput, type Provenance } from './data.js';
import { blankFrame } from './inputs.js';
import { modelOf, predictionColumns, type Model } from './model.js';

/** A frame's columns as a model would record them. */
export function describeInputs(frame: Frame): InputField[] {
  return frame.data.map(([name, column]) => {
    const { spelling: _spelling, sources: _sources, ...attributes } = column.attributes ?? {};
    const spelling = spellingToSave(column);
    return {
      name,
      type: column.type,
      ...(spelling && { spelling }),
      ...((column.type === 'int32' || column.type === 'int64') && nullCount(column) === 0 && { whole: true }),
      ...(column.type === 'vector' && { size: column.size }),
      ...(Object.keys(attributes).length > 0 && { attributes }),
    };
  });
}

/** A column of whole numbers that every stage reads as doubles may just as well hold 33.5 when it is scored. */
function widenedToDouble(field: InputField, stages: readonly FittedStage[]): InputField {
  if (field.type !== 'int32') return field;
  const exact = stages.flatMap(readPorts).some(({ name, types }) => name === field.name && types.includes('int32'));
  return exact ? field : { ...field, type: 'double' };
}

function classNames(
  predicted: PredictionColumns,
  stages: readonly FittedStage[],
  empty: Frame,
  target?: InputField,
): Pick<ModelOutput, 'classes' | 'classType'> {
  const columnOf = (name?: string): Column | undefined =>
    name !== undefined && empty.has(name) ? empty.column(name) : undefined;
  const indexToString = stages.find(
    ({ definition, params }) => definition.kind === 'IndexToString' && params.inputCol === predicted.predictionCol,
  );
  const named = columnOf(indexToString?.params.outputCol as string | undefined);
  const probability = columnOf(predicted.probabilityCol);
  const indexed = columnOf(predicted.labelCol)?.attributes?.levels;
  const levels =
    (named?.type === 'string' ? named.dictionary : indexed) ?? columnOf(predicted.predictionCol)?.attributes?.levels;
  const length = probability?.type === 'vector' ? probability.size : (levels?.length ?? 2);
  const names = Array.from({ length }, (_, index) => levels?.[index] ?? String(index));
  const areTargetValues =
    target && (levels ? names.every((name, at) => name === indexed?.[at]) : target.name === predicted.labelCol);
  const type: DataType = areTargetValues ? target.type : levels ? 'string' : 'double';
  if (type === 'boolean') return { classes: levels ? names : ['false', 'true'], classType: type };
  // Indexers spell doubles as Java does, so the class 1 arrives here as "1.0".
  if (type === 'double' && names.every((name) => !Number.isNaN(Number(name)))) {
    return { classes: names.map((name) => String(Number(name))), classType: type };
  }
  const whole = (type === 'int32' || type === 'int64') && names.every((name) => /^-?\d+$/.test(name));
  return { classes: names, classType: whole ? type : 'string' };
}

function describeOutput(
  predicted: PredictionColumns,
  stages: readonly FittedStage[],
  fields: readonly InputField[],
  target?: InputField,
): ModelOutput {
  const { task, threshold, ...columns } = predicted;
  if (task === 'regression') return { task, ...columns };
  const writable = writableColumns(
    stages,
    fields.map((field) => field.name),
  );
  const empty = runStages(stagesFor(stages, writable).stages, blankFrame(fields, 0)).frame;
  const named = classNames(predicted, stages, empty, target);
  const names = target?.spelling?.quoted ? { ...named, classType: 'string' as const } : named;
  if (names.classes?.length !== 2) return { task: 'multiclass', ...columns, ...names };
  return { task: 'binary', ...columns, ...names, ...(threshold !== undefined && { threshold }) };
}

export interface ModelParts {
  readonly stages: readonly FittedStage[];
  /** The columns that the stages were fitted on. Those that no stage reads are left out of the model. */
  readonly fields: readonly InputField[];
  /** By default, the column that the last learner's label stems from. */
  readonly target?: string;
  readonly provenance?: Omit<Provenance, 'version'>;
}

/** Makes a model of fitted stages: works out what it needs, what it predicts, and its classes' names. */
export function assembleModel({ stages, fields, target: declared, provenance }: ModelParts): Model {
  const last = stages.findLast((stage) => stage.definition.predicts !== undefined);
  const predicted = last?.definition.predicts?.(last.params, last.fitted.state);
  const labelSources = predicted ? [...stagesFor(stages, [predicted.labelCol]).inputs] : [];
  const wanted = predicted
    ? predictionColumns(predicted)
    : writableColumns(
        stages,
        fields.map((field) => field.name).filter((name) => name !== declared),
      );
  const needed = stagesFor(stages, wanted).inputs;
  const targetName =
    declared ?? (labelSources.length === 1 ? labelSources[0] : labelSources.find((name) => !needed.has(name)));
  const target = fields.find((field) => field.name === targetName);
  const absent = [...needed].find((name) => !fields.some((field) => field.name === name));
  if (absent !== undefined) {
    throw new AutopipeError('missing-column', `The stages read ${quote(absent)}, which is not among the fields.`, {
      column: absent,
    });
  }
  const wide = fields.find(({ name, size = 0 }) => size > MAX_INPUT_SLOTS && needed.has(name));
  if (wide) {
    const message = `${quote(wide.name)} is wider than the ${counted(MAX_INPUT_SLOTS, 'slot')} that a model's input can have. Hash it into fewer.`;
    throw new AutopipeError('limit-exceeded', message, { column: wide.name });
  }
  const data: ModelData = {
    inputs: fields.filter((field) => needed.has(field.name)).map((field) => widenedToDouble(field, stages)),
    ...(target && { target }),
    stages: stages.map(stageToData),
    ...(predicted && { output: describeOutput(predicted, stages, fields, target) }),
    provenance: { version, ...provenance },
  };
  return modelOf(data, stages);
}
