import type { Frame } from '@autopipe/sdk';
import { profileTable, sourceName } from '@autopipe/sdk/internal';
import type { Command } from '../commander.js';
import { protectInput, writeReport } from '../files.js';
import { withEngineFlags, type EngineFlags } from '../engine-flags.js';
import { DATA, examples, readOptions, withReaderFlags, type ReaderFlags } from '../flags.js';
import { print, printJson, showProgress } from '../terminal.js';
import { profileView } from '../views/profile.js';

interface Flags extends ReaderFlags, EngineFlags {
  readonly target?: string;
  readonly html?: string;
  readonly json?: boolean;
}

async function run(data: string, flags: Flags): Promise<void> {
  protectInput(data, { html: flags.html });
  showProgress({ step: 'Profiling', done: 0, total: 1 });
  let sample: Frame | undefined;
  const profile = await profileTable(data, {
    ...readOptions(flags),
    target: flags.target,
    engine: flags.engine,
    onProgress: showProgress,
    onSample: (rows) => (sample = rows),
  });
  if (flags.json) printJson(profile);
  else print(...profileView(profile));
  if (flags.html === undefined) return;
  const { profileHtml } = await import('@autopipe/sdk');
  await writeReport(flags.html, await profileHtml(profile, { source: sourceName(data), sample }));
}

export function addProfile(program: Command): void {
  const command = withReaderFlags(
    program
      .command('profile')
      .description("describe a table's columns, and what is wrong with them")
      .argument('<data>', DATA)
      .option('--target <col>', 'the column to be predicted, for its classes and how each column goes with it')
      .option('--html <file>', 'also write a report')
      .option('--json', 'print one JSON document'),
  );
  withEngineFlags(command, { withScratch: false })
    .addHelpText(
      'after',
      examples('autopipe profile loans.csv', 'autopipe profile loans.csv --target Approved --html profile.html'),
    )
    .action(run);
}
