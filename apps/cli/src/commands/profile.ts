import type { Command } from 'commander';
import { protectInput, writeReport } from '../files.js';
import { DATA, examples, readOptions, withReaderFlags, type ReaderFlags } from '../flags.js';
import { print, printJson, showProgress } from '../terminal.js';
import { profileView } from '../views/profile.js';

interface Flags extends ReaderFlags {
  readonly target?: string;
  readonly html?: string;
  readonly json?: boolean;
}

async function run(data: string, flags: Flags): Promise<void> {
  protectInput(data, { html: flags.html });
  const sdk = await import('@autopipe/sdk');
  showProgress({ step: 'Profiling', done: 0, total: 1 });
  const profile = await sdk.profileTable(data, { ...readOptions(flags), target: flags.target });
  if (flags.json) printJson(profile);
  else print(...profileView(profile));
  if (flags.html !== undefined) await writeReport(flags.html, await sdk.profileReport(profile, { source: data }));
}

export function addProfile(program: Command): void {
  withReaderFlags(
    program
      .command('profile')
      .description("describe a table's columns, and what is wrong with them")
      .argument('<data>', DATA)
      .option('--target <col>', 'the column to be predicted, for its classes and their balance')
      .option('--html <file>', 'also write a report')
      .option('--json', 'print one JSON document'),
  )
    .addHelpText(
      'after',
      examples('autopipe profile loans.csv', 'autopipe profile loans.csv --target Approved --html profile.html'),
    )
    .action(run);
}
