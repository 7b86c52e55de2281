import { randomUUID } from 'node:crypto';
import type { Field, Model } from '@autopipe/core';
import { version } from '@autopipe/core/internal';
import { MODEL_FILE, modelBytes } from '../model-file.js';
import { columnSpecs } from './wire.js';

// The oldest Spark that opens our export, and a Python that it runs on.
const PYSPARK = '4.0.0';
const PYTHON = '3.11';
const requirements = ['mlflow>=2.16', `pyspark>=${PYSPARK},<5`, 'pandas<3'];

export interface ModelFolder {
  /** In the order in which to write them. `MLmodel` is last, so that a folder that has it is whole. */
  readonly files: Map<string, Uint8Array>;
  /** What `MLmodel` says. */
  readonly description: object;
}

/** Python reads `MLmodel` in the locale's encoding, so it is kept to ASCII. */
const specs = (fields: readonly Field[]): string =>
  JSON.stringify(columnSpecs(fields)).replace(
    /[^ -~]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );

function signature({ inputs, output }: Model): object {
  const type = output?.classes ? (output.classType ?? 'string') : 'double';
  // MLflow will not turn int64 into double or back, so each input has the type that pandas gives the training column.
  const fields = inputs.map((field): Field => (field.whole ? { ...field, type: 'int64' } : field));
  return { inputs: specs(fields), outputs: output ? specs([{ name: 'prediction', type }]) : null, params: null };
}

const sparkFlavor = {
  model_data: 'sparkml',
  model_class: 'pyspark.ml.pipeline.PipelineModel',
  pyspark_version: PYSPARK,
  code: null,
};

const pythonFlavor = {
  loader_module: 'mlflow.spark',
  data: 'sparkml',
  python_version: PYTHON,
  env: { conda: 'conda.yaml', virtualenv: 'python_env.yaml' },
};

/** An MLflow model: our own file, and with `spark`, the files of a PipelineModel, what Python needs to load it. */
export async function modelFolder(
  model: Model | Uint8Array,
  spark: ReadonlyMap<string, Uint8Array> | undefined,
  logged?: { readonly runId: string; readonly path: string },
): Promise<ModelFolder> {
  const { stringify } = await import('yaml');
  // PyYAML reads version 1.1, in which more bare words are booleans and dates.
  const yaml = (value: object): Uint8Array => Buffer.from(stringify(value, { version: '1.1', lineWidth: 0 }));
  const opened = model instanceof Uint8Array ? undefined : model;
  const description = {
    ...(logged && { artifact_path: logged.path, run_id: logged.runId }),
    model_uuid: randomUUID().replaceAll('-', ''),
    utc_time_created: new Date().toISOString().replace('T', ' ').replace('Z', '000'),
    flavors: {
      autopipe: { data: MODEL_FILE, autopipe_version: version },
      ...(spark && { spark: sparkFlavor }),
      // pyfunc returns the column `prediction`, which a feature set does not have.
      ...(spark && opened?.output && { python_function: pythonFlavor }),
    },
    ...(opened && opened.inputs.length > 0 && { signature: signature(opened) }),
  };
  const files = new Map([[MODEL_FILE, modelBytes(model)]]);
  if (spark) {
    for (const [name, bytes] of spark) files.set(`sparkml/${name}`, bytes);
    const dependencies = [`python=${PYTHON}`, 'pip', { pip: requirements }];
    const build = ['pip', 'setuptools', 'wheel'];
    files.set('requirements.txt', Buffer.from(`${requirements.join('\n')}\n`));
    files.set('conda.yaml', yaml({ name: 'mlflow-env', channels: ['conda-forge'], dependencies }));
    files.set(
      'python_env.yaml',
      yaml({ python: PYTHON, build_dependencies: build, dependencies: ['-r requirements.txt'] }),
    );
  }
  return { files: files.set('MLmodel', yaml(description)), description };
}
