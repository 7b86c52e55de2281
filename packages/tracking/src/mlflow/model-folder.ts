import { randomUUID } from 'node:crypto';
import type { Field, InputField, Model, ModelOutput, Notice } from '@autopipe/core';
import { phrase, phraseOfError, version, worded } from '@autopipe/core/internal';
import { MODEL_FILE, modelBytes } from '../model-file.js';
import { LOADER_MODULE, LOADER_SOURCE } from './model-folder-loader.js';
import { columnSpecs } from './wire.js';

// The oldest Spark and ONNX Runtime that open our exports, and a Python that both run on.
const PYSPARK = '4.0.0';
const ONNX_RUNTIME = '1.20';
const PYTHON = '3.11';
/** The first release of the format's library with our operator sets. */
const ONNX = '1.15.0';

const SPARK_FOLDER = 'sparkml';
const ONNX_FILE = 'model.onnx';
const CODE_FOLDER = 'code';

export interface ModelFolder {
  /** In the order in which to write them. `MLmodel` is last, so that a folder that has it is whole. */
  readonly files: Map<string, Uint8Array>;
  /** What `MLmodel` says. */
  readonly description: object;
}

/** A model in the forms that Python can load. */
export interface Flavors {
  /** The files of a PipelineModel. */
  readonly spark?: ReadonlyMap<string, Uint8Array>;
  readonly onnx?: Uint8Array;
  /** Whether both also give `prediction_low` and `prediction_high`. */
  readonly hasRange?: boolean;
}

export interface Exporters {
  readonly sparkFiles?: (model: Model) => Promise<ReadonlyMap<string, Uint8Array>>;
  readonly onnxFile?: (model: Model) => Promise<Uint8Array>;
  readonly onNotice?: (notice: Notice) => void;
}

/** Every flavor that the model can have. `onNotice` hears why one is missing, and what Python then lacks. */
export async function flavorsOf(
  model: Model | Uint8Array,
  { sparkFiles, onnxFile, onNotice }: Exporters,
): Promise<Flavors> {
  const alone = 'The model is saved for Autopipe alone, not for Python.';
  if (model instanceof Uint8Array || !(sparkFiles ?? onnxFile)) {
    const why =
      model instanceof Uint8Array
        ? 'It has a stage that is not defined here.'
        : 'The tracker has no `sparkFiles` option.';
    onNotice?.({ code: 'no-spark-flavor', message: `${alone} ${why}` });
    return {};
  }
  const [spark, onnx] = await Promise.allSettled([sparkFiles?.(model), model.output && onnxFile?.(model)]);
  const flavors = {
    spark: spark.status === 'fulfilled' ? spark.value : undefined,
    onnx: onnx.status === 'fulfilled' ? onnx.value : undefined,
  };
  if (spark.status === 'rejected') {
    const loss = flavors.onnx ? 'The model has the ONNX flavor, but not the Spark flavor.' : alone;
    onNotice?.({ code: 'no-spark-flavor', ...worded(phrase`${loss} ${phraseOfError(spark.reason)}`) });
  } else if (onnx.status === 'rejected') {
    const loss =
      'The model has no ONNX flavor, so Python needs Java to load it, and gets no probabilities from pyfunc.';
    onNotice?.({ code: 'no-onnx-flavor', ...worded(phrase`${loss} ${phraseOfError(onnx.reason)}`) });
  }
  return flavors;
}

/** Python reads `MLmodel` in the locale's encoding, so it is kept to ASCII. */
const inAscii = (text: string): string =>
  text.replace(/[^\n -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);

const specs = (fields: readonly Field[]): string => inAscii(JSON.stringify(columnSpecs(fields)));

const isDate = ({ type }: Field): boolean => type === 'date' || type === 'timestamp';

/**
 * Only MLflow's `double` and `string` can hold a gap. Its `datetime` would also read 01/02/2024 month first, whatever
 * the model saved.
 */
function signatureField(field: Field): Field {
  const { name, type } = field;
  if (isDate(field)) return { name, type: 'string' };
  return { name, type: type === 'int32' || type === 'int64' || type === 'boolean' ? 'double' : type };
}

/** Without the ONNX flavor, pyfunc gives the prediction alone, as MLflow's Spark flavor does. */
function outputFields(
  { classes, classType = 'string', probabilityCol }: ModelOutput,
  { onnx, hasRange }: Flavors,
): Field[] {
  const names = hasRange ? ['prediction_low', 'prediction_high'] : [];
  if (onnx && classes && probabilityCol !== undefined) names.push(...classes.map((name) => `probability_${name}`));
  return [
    { name: 'prediction', type: classes ? classType : 'double' },
    ...names.map((name): Field => ({ name, type: 'double' })),
  ];
}

/**
 * pyfunc gives a list of predictions, or with the param `details` a table of all the outputs. Only a model that was
 * exported with a range gives the table by default. The signature declares the default, since MLflow's `spark_udf`
 * takes its result's type from there.
 */
function signature({ inputs, output }: Model, flavors: Flavors): object {
  const inputSpecs = specs(inputs.map(signatureField));
  if (!output) return { inputs: inputSpecs, outputs: null, params: null };
  const outputs = outputFields(output, flavors);
  const details = { name: 'details', type: 'boolean', default: flavors.hasRange ?? false, shape: null };
  return {
    inputs: inputSpecs,
    outputs: specs(details.default ? outputs : outputs.slice(0, 1)),
    params: JSON.stringify([details]),
  };
}

const sparkFlavor = {
  model_data: SPARK_FOLDER,
  model_class: 'pyspark.ml.pipeline.PipelineModel',
  pyspark_version: PYSPARK,
  code: null,
};

const onnxFlavor = {
  data: ONNX_FILE,
  onnx_version: ONNX,
  providers: ['CPUExecutionProvider'],
  onnx_session_options: null,
  code: null,
};

/** Plain numbers among which training met words. The loader reads those as gaps, and refuses any other text. */
const hasStrayWords = ({ type, spelling: { mostly, decimal, thousands, unit } = {} }: InputField): boolean =>
  type !== 'string' && mostly === 'double' && decimal !== ',' && (thousands ?? unit) === undefined;

function pythonFlavor(inputs: readonly InputField[], outputs: readonly Field[]): object {
  const namesOf = (fields: readonly Field[]): string => inAscii(JSON.stringify(fields.map(({ name }) => name)));
  return {
    loader_module: LOADER_MODULE,
    code: CODE_FOLDER,
    python_version: PYTHON,
    env: { conda: 'conda.yaml', virtualenv: 'python_env.yaml' },
    date_columns: namesOf(inputs.filter(isDate)),
    stray_word_columns: namesOf(inputs.filter(hasStrayWords)),
    output_columns: namesOf(outputs),
  };
}

/** What pyfunc needs. With the ONNX flavor that is no Spark, and so no Java. */
function environmentFiles({ onnx }: Flavors, yaml: (value: object) => Uint8Array): [string, Uint8Array][] {
  const requirements = ['mlflow>=2.16', onnx ? `onnxruntime>=${ONNX_RUNTIME}` : `pyspark>=${PYSPARK},<5`, 'pandas<3'];
  const dependencies = [`python=${PYTHON}`, 'pip', { pip: requirements }];
  const build = ['pip', 'setuptools', 'wheel'];
  return [
    ['requirements.txt', Buffer.from(`${requirements.join('\n')}\n`)],
    ['conda.yaml', yaml({ name: 'mlflow-env', channels: ['conda-forge'], dependencies })],
    ['python_env.yaml', yaml({ python: PYTHON, build_dependencies: build, dependencies: ['-r requirements.txt'] })],
  ];
}

/** An MLflow model: our own file, and what Python needs to load each of the flavors. */
export async function modelFolder(
  model: Model | Uint8Array,
  flavors: Flavors,
  logged?: { readonly runId: string; readonly path: string },
): Promise<ModelFolder> {
  const { stringify } = await import('yaml');
  // PyYAML reads version 1.1, in which more bare words are booleans and dates.
  const yaml = (value: object): Uint8Array => Buffer.from(stringify(value, { version: '1.1', lineWidth: 0 }));
  const { spark, onnx } = flavors;
  const opened = model instanceof Uint8Array ? undefined : model;
  const files = new Map([[MODEL_FILE, modelBytes(model)]]);
  const described: Record<string, object> = { autopipe: { data: MODEL_FILE, autopipe_version: version } };
  if (spark) {
    described.spark = sparkFlavor;
    for (const [name, bytes] of spark) files.set(`${SPARK_FOLDER}/${name}`, bytes);
  }
  if (onnx) {
    described.onnx = onnxFlavor;
    files.set(ONNX_FILE, onnx);
  }
  if (spark ?? onnx) for (const [name, bytes] of environmentFiles(flavors, yaml)) files.set(name, bytes);
  // pyfunc returns the column `prediction`, which a feature set does not have.
  if ((spark ?? onnx) && opened?.output) {
    described.python_function = pythonFlavor(opened.inputs, outputFields(opened.output, flavors));
    files.set(`${CODE_FOLDER}/${LOADER_MODULE}.py`, Buffer.from(LOADER_SOURCE));
  }
  const description = {
    ...(logged && { artifact_path: logged.path, run_id: logged.runId }),
    model_uuid: randomUUID().replaceAll('-', ''),
    utc_time_created: new Date().toISOString().replace('T', ' ').replace('Z', '000'),
    flavors: described,
    ...(opened && opened.inputs.length > 0 && { signature: signature(opened, flavors) }),
  };
  return { files: files.set('MLmodel', yaml(description)), description };
}

/** The file of a model that `mlflow.lightgbm` or `mlflow.xgboost` saved, if `MLmodel` describes one. */
export async function boosterFileIn(description: Uint8Array): Promise<string | undefined> {
  const { parseDocument } = await import('yaml');
  const document = parseDocument(new TextDecoder().decode(description));
  const files = ['lightgbm', 'xgboost'].map((flavor) => document.getIn(['flavors', flavor, 'data']));
  return files.find((file): file is string => typeof file === 'string' && /^[\w-][\w.-]*$/.test(file));
}
