import type { Notice } from '@autopipe/sdk';
import { AutopipeError, counted, messageOf, outputFormat, predictTable } from '@autopipe/sdk/internal';
import type { Command } from '../commander.js';
import { withEngineFlags, type EngineFlags } from '../engine-flags.js';
import { DATA, examples, MODEL, readOptions, withReaderFlags, type ReaderFlags } from '../flags.js';
import { clearProgress, note, printJson, showNotice, showProgress, writeStdout } from '../terminal.js';

interface Flags extends ReaderFlags, EngineFlags {
  readonly out?: string;
  readonly json?: boolean;
}

/** A cluster writes other formats, so the name is checked once it is known where the job runs. */
function checkOut(out: string): void {
  try {
    outputFormat(out);
  } catch (error) {
    throw new AutopipeError('bad-param', messageOf(error), { param: 'out' });
  }
}

async function run(model: string, data: string, flags: Flags): Promise<void> {
  const { out, json, engine, scratch } = flags;
  if (out !== undefined && engine === undefined) checkOut(out);
  const notices: Notice[] = [];
  const { rows } = await predictTable(model, data, {
    ...readOptions(flags),
    engine,
    scratch,
    onProgress: showProgress,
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
  const command = withReaderFlags(
    program
      .command('predict')
      .description("score rows: the data's columns, then prediction and each class's probability")
      .argument('<model>', MODEL)
      .argument('<data>', DATA)
      .option(
        '--out <file>',
        'a .csv, .tsv, .json, .jsonl, .parquet or .arrow file (default: CSV on standard output); with --engine, a folder or table:NAME',
      )
      .option('--json', 'print the rows as one JSON document, or with --out a summary'),
  );
  withEngineFlags(command)
    .addHelpText(
      'after',
      examples(
        'autopipe predict loans.autopipe new-customers.csv',
        'autopipe predict models:/loans@champion s3://bank/new.parquet --out scored.parquet',
      ),
    )
    .action(run);
}
