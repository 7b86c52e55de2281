import { convertTable, counted } from '@autopipe/sdk/internal';
import type { Command } from '../commander.js';
import { DATA, examples, readOptions, tablePath, withReaderFlags, type ReaderFlags } from '../flags.js';
import { note, printJson, showProgress, writeStdout } from '../terminal.js';

interface Flags extends ReaderFlags {
  readonly out?: string;
  readonly json?: boolean;
}

async function run(data: string, flags: Flags): Promise<void> {
  const { out, json } = flags;
  const { rows } = await convertTable(data, {
    ...readOptions(flags),
    out: out ?? { format: json ? 'json' : 'jsonl', write: writeStdout },
    onRows: (done) => out !== undefined && showProgress({ step: `Read ${counted(done, 'row')}`, done: 0, total: 1 }),
  });
  if (out === undefined) return;
  if (json) printJson({ rows, out });
  else note(`Wrote ${counted(rows, 'row')} to ${out}.`);
}

export function addConvert(program: Command): void {
  withReaderFlags(
    program
      .command('convert')
      .description('write a table as it was read, in another format')
      .argument('<data>', DATA)
      .option(
        '--out <file>',
        'a .csv, .tsv, .json, .jsonl, .parquet, .arrow or .xlsx file (default: JSON Lines on standard output)',
        tablePath,
      )
      .option('--json', 'print the rows as one JSON document, or with --out a summary'),
  )
    .addHelpText(
      'after',
      examples('autopipe convert export.csv --out clean.parquet', 'autopipe convert budget.xlsx --sheet 2024 | head'),
    )
    .action(run);
}
