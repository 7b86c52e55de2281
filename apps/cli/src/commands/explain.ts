import { AutopipeError, writeToSink } from '@autopipe/sdk/internal';
import type { Command } from '../commander.js';
import { protectInput } from '../files.js';
import { DATA, examples, MODEL, readOptions, tablePath, withReaderFlags, type ReaderFlags } from '../flags.js';
import type { StagesFlag } from '../own-stages.js';
import { note, print, printJson, showNotice, writeStdout } from '../terminal.js';
import { explanationView } from '../views/explanation.js';

interface Flags extends ReaderFlags, StagesFlag {
  readonly out?: string;
  readonly class?: string;
  readonly json?: boolean;
}

async function run(uri: string, data: string | undefined, flags: Flags): Promise<void> {
  const { out, json } = flags;
  const sdk = await import('@autopipe/sdk');
  const model = await sdk.loadModel(uri, { stages: flags.stages, onNotice: showNotice });
  if (data === undefined) {
    if (out !== undefined || flags.class !== undefined) {
      throw new AutopipeError('bad-param', "--out and --class are for rows' contributions, so they need DATA.");
    }
    if (json) printJson(sdk.explain(model));
    else print(...explanationView(sdk.explain(model)));
    return;
  }
  protectInput(data, { out });
  const options = readOptions(flags);
  const { threads, onNotice, signal } = options;
  const batches = sdk.scanTable(data, { ...options, fields: model.inputs });
  const explained = sdk.scanContributions(model, batches, { class: flags.class, threads, onNotice, signal });
  await writeToSink(out ?? { format: json ? 'json' : 'csv', write: writeStdout }, explained, options);
  if (out !== undefined) note(`Wrote the contributions to ${out}.`);
}

export function addExplain(program: Command): void {
  withReaderFlags(
    program
      .command('explain')
      .description(
        "show a model's stages, importances and effects; with data, what each column adds to each row's prediction",
      )
      .argument('<model>', MODEL)
      .argument('[data]', DATA)
      .option('--class <name>', 'the class to explain (default: the positive one, or the one predicted)')
      .option('--out <file>', 'where the contributions go (default: CSV on standard output)', tablePath)
      .option('--json', 'print one JSON document'),
  )
    .addHelpText(
      'after',
      examples('autopipe explain loans.autopipe', 'autopipe explain loans.autopipe new-customers.csv --out why.csv'),
    )
    .action(run);
}
