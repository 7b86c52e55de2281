import { sourceName } from '@autopipe/sdk/internal';
import { withFlags } from '../advice.js';
import type { Command } from '../commander.js';
import { GATE_FAILED } from '../exit.js';
import { protectInput, writeReport } from '../files.js';
import { DATA, examples, MODEL, readOptions, repeated, withReaderFlags, type ReaderFlags } from '../flags.js';
import type { StagesFlag } from '../own-stages.js';
import { print, printJson, showNotice } from '../terminal.js';
import { driftView } from '../views/drift.js';

interface Flags extends ReaderFlags, StagesFlag {
  readonly ignore?: readonly string[];
  readonly html?: string;
  readonly json?: boolean;
}

async function run(uri: string, data: string, flags: Flags): Promise<void> {
  protectInput(data, { html: flags.html });
  const sdk = await import('@autopipe/sdk');
  const model = await sdk.loadModel(uri, { stages: flags.stages, onNotice: showNotice });
  const options = readOptions(flags);
  const batches = sdk.scanTable(data, { ...options, fields: model.inputs });
  const report = withFlags(await sdk.drift(model, batches, { ...options, ignore: flags.ignore }));
  if (flags.json) printJson(report);
  else print(...driftView(report));
  if (flags.html !== undefined)
    await writeReport(flags.html, await sdk.driftHtml(report, { source: sourceName(data), model: uri }));
  if (report.drifted) process.exitCode = GATE_FAILED;
}

export function addDrift(program: Command): void {
  withReaderFlags(
    program
      .command('drift')
      .description("compare new data with a model's training data; exits with 3 on drift")
      .argument('<model>', MODEL)
      .argument('<data>', DATA)
      .option('--ignore <col>', 'leave a column out, such as a date that moves on; repeats', repeated)
      .option('--html <file>', 'also write a report')
      .option('--json', 'print one JSON document'),
  )
    .addHelpText(
      'after',
      examples(
        'autopipe drift loans.autopipe this-week.csv --html drift.html',
        'autopipe drift sales.autopipe march.csv --ignore day',
      ),
    )
    .action(run);
}
