import type { ExportOptions } from '@autopipe/sdk';
import { Option, type Command } from '../commander.js';
import { examples, MODEL } from '../flags.js';
import { print, printJson } from '../terminal.js';

interface Flags extends Pick<ExportOptions, 'format'> {
  readonly out: string;
  readonly json?: boolean;
}

async function run(uri: string, { format, out, json }: Flags): Promise<void> {
  const { exportModel, loadModel } = await import('@autopipe/sdk');
  await exportModel(out, await loadModel(uri), { format });
  if (json) printJson({ format, out });
  else
    print(
      `Wrote ${out}. Open it with ${format === 'spark' ? 'PipelineModel.load' : 'mlflow.spark.load_model or mlflow.pyfunc.load_model'}.`,
    );
}

export function addExport(program: Command): void {
  program
    .command('export')
    .description('write a model as a folder that stock Spark loads')
    .argument('<model>', MODEL)
    .addOption(
      new Option('--format <format>', 'a PipelineModel, or an MLflow model around one')
        .choices(['spark', 'mlflow'])
        .makeOptionMandatory(),
    )
    .requiredOption('--out <dir>', 'the folder to write')
    .option('--json', 'print one JSON document')
    .addHelpText('after', examples('autopipe export loans.autopipe --format spark --out loans-spark'))
    .action(run);
}
