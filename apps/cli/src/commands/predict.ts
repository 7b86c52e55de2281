import type { Notice } from '@autopipe/sdk';
import { counted, predictTable } from '@autopipe/sdk/internal';
import type { Command } from 'commander';
import { DATA, examples, MODEL, readOptions, tablePath, withReaderFlags, type ReaderFlags } from '../flags.js';
import { clearProgress, note, printJson, showNotice, showProgress, writeStdout } from '../terminal.js';

interface Flags extends ReaderFlags {
  readonly out?: string;
  readonly json?: boolean;
}

async function run(model: string, data: string, flags: Flags): Promise<void> {
  const { out, json } = flags;
  const notices: Notice[] = [];
  const { rows } = await predictTable(model, data, {
    ...readOptions(flags),
    out: out ?? { format: json ? 'json' : 'csv', write: writeStdout },
    onRows: (done) => out !== undefined && showProgress({ step: `Scored ${counted(done, 'row')}`, done: 0, total: 1 }),
    onNotice(notice) {
      notices.push(notice);
      showNotice(notice);
    },
  });
  clearProgress();
  if (out === undefined) return;
  if (json) printJson({ rows, out, notices });
  else note(`Wrote ${counted(rows, 'row')} to ${out}.`);
}

export function addPredict(program: Command): void {
  withReaderFlags(
    program
      .command('predict')
      .description("score rows: the data's columns, then prediction and each class's probability")
      .argument('<model>', MODEL)
      .argument('<data>', DATA)
      .option(
        '--out <file>',
        'a .csv, .tsv, .json, .jsonl, .parquet or .arrow file (default: CSV on standard output)',
        tablePath,
      )
      .option('--json', 'print the rows as one JSON document, or with --out a summary'),
  )
    .addHelpText(
      'after',
      examples(
        'autopipe predict loans.autopipe new-customers.csv',
        'autopipe predict models:/loans@champion s3://bank/new.parquet --out scored.parquet',
      ),
    )
    .action(run);
}
