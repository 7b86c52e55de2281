import type { ExportOptions, ImportOptions, Model, Notice } from '@autopipe/sdk';
import { AutopipeError, messageOf, printable } from '@autopipe/sdk/internal';
import { Option, type Command } from '../commander.js';
import { protectInput, readText } from '../files.js';
import { addOptions, examples, MODEL, number, repeated } from '../flags.js';
import type { StagesFlag } from '../own-stages.js';
import { print, printJson, showNotice } from '../terminal.js';

interface Flags extends Pick<ExportOptions, 'format' | 'interval'>, StagesFlag {
  readonly out: string;
  readonly baseline?: string;
  readonly feature?: readonly string[];
  readonly class?: readonly string[];
  readonly target?: string;
  readonly categories?: string;
  readonly json?: boolean;
}

const nextSteps: Readonly<Record<Flags['format'], string>> = {
  spark: 'Open it with PipelineModel.load.',
  mlflow: 'Open it with mlflow.pyfunc.load_model, or serve it with mlflow models serve.',
  onnx: 'Open it with ONNX Runtime.',
  autopipe: 'Every autopipe command takes it.',
};

async function readCategories(file: string): Promise<ImportOptions['categories']> {
  const text = await readText(file);
  try {
    const categories: unknown = JSON.parse(text);
    if (typeof categories !== 'object' || categories === null || Array.isArray(categories))
      throw new Error('It is not an object.');
    return categories as ImportOptions['categories'];
  } catch (error) {
    const message = `--categories ${file} must be JSON such as {"city": ["Bonn", "Oslo"]}. ${messageOf(error)}`;
    throw new AutopipeError('bad-param', message, { param: 'categories', file });
  }
}

async function open(uri: string, flags: Flags, onNotice: (notice: Notice) => void): Promise<Model> {
  const sdk = await import('@autopipe/sdk');
  const categories = flags.categories === undefined ? undefined : await readCategories(flags.categories);
  const names = { features: flags.feature, classes: flags.class, target: flags.target, categories };
  if (Object.values(names).some((given) => given !== undefined)) return sdk.importModel(uri, { ...names, onNotice });
  return sdk.loadModel(uri, { stages: flags.stages, onNotice });
}

async function run(uri: string, flags: Flags): Promise<void> {
  const { format, out, interval, baseline } = flags;
  protectInput(uri, { out });
  if (baseline !== undefined) protectInput(baseline, { out });
  if (baseline !== undefined && format === 'onnx') {
    throw new AutopipeError('bad-param', 'An ONNX file cannot hold a drift baseline. Leave out --baseline.');
  }
  const sdk = await import('@autopipe/sdk');
  const notices: Notice[] = [];
  const onNotice = (notice: Notice): void => {
    notices.push(notice);
    showNotice(notice);
  };
  let model = await open(uri, flags, onNotice);
  if (baseline !== undefined)
    model = sdk.withBaseline(model, await sdk.readTable(baseline, { fields: model.inputs, onNotice }));
  await sdk.exportModel(out, model, { format, interval, onNotice });
  if (flags.json) printJson({ format, out, notices });
  else print(printable(`Wrote ${out}. ${nextSteps[format]}`));
}

export function addExport(program: Command): void {
  const command = program
    .command('export')
    .description("write a model for Spark, MLflow or ONNX Runtime, or save another library's as ours")
    .argument('<model>', MODEL)
    .addOption(
      new Option('--format <format>', 'spark and mlflow are folders; onnx and autopipe are files')
        .choices(Object.keys(nextSteps))
        .makeOptionMandatory(),
    )
    .requiredOption('--out <path>', 'the folder or file to write')
    .option('--interval <level>', 'add prediction_low and prediction_high at this level, such as 0.9', number)
    .option('--baseline <data>', 'add a drift baseline from this table, usually the training data')
    .option('--json', 'print one JSON document');
  const names = [
    new Option('--feature <name>', "each column's name, in training order (repeats)").argParser(repeated),
    new Option('--class <name>', "each class's name, in the order of classes_ (repeats)").argParser(repeated),
    new Option('--target <col>', 'the column that the model predicts'),
    new Option('--categories <file>', "JSON with each category column's categories, in pandas' order"),
  ];
  addOptions(command, 'Names that a LightGBM or XGBoost file lacks:', names);
  command
    .addHelpText(
      'after',
      examples(
        'autopipe export loans.autopipe --format spark --out loans-spark',
        'autopipe export loans.autopipe --format onnx --out loans.onnx',
        'autopipe export lightgbm.txt --format autopipe --baseline train.csv --out churn.autopipe',
      ),
    )
    .action(run);
}
