import { sourceName } from '@autopipe/sdk/internal';
import type { Command } from '../commander.js';
import { protectInput, writeReport } from '../files.js';
import { DATA, examples, MODEL, number, readOptions, withReaderFlags, type ReaderFlags } from '../flags.js';
import type { StagesFlag } from '../own-stages.js';
import { print, printJson, showNotice } from '../terminal.js';
import { evaluationView } from '../views/evaluation.js';

interface Flags extends ReaderFlags, StagesFlag {
  readonly target?: string;
  readonly weight?: string;
  readonly interval?: number;
  readonly html?: string;
  readonly json?: boolean;
}

async function run(uri: string, data: string, flags: Flags): Promise<void> {
  protectInput(data, { html: flags.html });
  const sdk = await import('@autopipe/sdk');
  const model = await sdk.loadModel(uri, { stages: flags.stages, onNotice: showNotice });
  const label = model.target ? [{ ...model.target, name: flags.target ?? model.target.name }] : [];
  const frame = await sdk.readTable(data, { ...readOptions(flags), fields: [...model.inputs, ...label] });
  const evaluation = sdk.evaluate(model, frame, {
    target: flags.target,
    weightCol: flags.weight,
    interval: flags.interval,
    onNotice: showNotice,
  });
  if (flags.json) printJson(evaluation);
  else print(...evaluationView(evaluation));
  if (flags.html !== undefined)
    await writeReport(flags.html, await sdk.evaluationHtml(evaluation, { source: sourceName(data), model: uri }));
}

export function addEvaluate(program: Command): void {
  withReaderFlags(
    program
      .command('evaluate')
      .description('measure a model on labelled data')
      .argument('<model>', MODEL)
      .argument('<data>', DATA)
      .option('--target <col>', "the column with the true values (default: the model's target)")
      .option('--weight <col>', "how much each row counts (default: the model's weight column, if it is there)")
      .option('--interval <level>', "the level at which to judge the model's ranges (default: 0.9)", number)
      .option('--html <file>', 'also write a report')
      .option('--json', 'print one JSON document'),
  )
    .addHelpText('after', examples('autopipe evaluate loans.autopipe last-month.csv --html evaluation.html'))
    .action(run);
}
