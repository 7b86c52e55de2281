import type { Notice } from '@autopipe/sdk';
import {
  AutopipeError,
  counted,
  outputFormat,
  phraseOfError,
  predictTable,
  quote,
  sourceName,
  writesDatabase,
} from '@autopipe/sdk/internal';
import type { Command } from '../commander.js';
import { withEngineFlags, type EngineFlags } from '../engine-flags.js';
import { DATA, examples, MODEL, number, readOptions, withReaderFlags, type ReaderFlags } from '../flags.js';
import type { StagesFlag } from '../own-stages.js';
import { clearProgress, note, printJson, showNotice, showProgress, writeStdout } from '../terminal.js';

interface Flags extends ReaderFlags, EngineFlags, StagesFlag {
  readonly interval?: number;
  readonly out?: string;
  readonly outTable?: string;
  readonly replace?: boolean;
  readonly json?: boolean;
}

/** A cluster writes other formats, so the name is checked once it is known where the job runs. */
function checkOut({ out, outTable, replace, engine }: Flags): void {
  if (outTable !== undefined && (out === undefined || engine !== undefined)) {
    throw new AutopipeError('bad-param', '--out-table needs --out to name a database, and no --engine.', {
      param: 'outTable',
    });
  }
  if (replace && outTable === undefined) {
    throw new AutopipeError('bad-param', '--replace is for --out-table. A file is always replaced.', {
      param: 'replace',
    });
  }
  if (out === undefined || engine !== undefined || writesDatabase(out, outTable, 'outTable')) return;
  try {
    outputFormat(out);
  } catch (error) {
    throw new AutopipeError('bad-param', phraseOfError(error), { param: 'out' });
  }
}

async function run(model: string, data: string, flags: Flags): Promise<void> {
  const { out, outTable, replace, json, engine, scratch } = flags;
  checkOut(flags);
  const notices: Notice[] = [];
  const options = {
    ...readOptions(flags),
    engine,
    scratch,
    stages: flags.stages,
    interval: flags.interval,
    outTable,
    replace,
    onProgress: showProgress,
    out: out ?? { format: json ? ('json' as const) : ('csv' as const), write: writeStdout },
    onRows: (done: number) =>
      out !== undefined && showProgress({ step: `Scored ${counted(done, 'row')}`, done: 0, total: 1 }),
    onNotice(notice: Notice) {
      notices.push(notice);
      showNotice(notice);
    },
  } as const;
  const { rows } = await predictTable(model, data, options);
  clearProgress();
  if (out === undefined) return;
  if (json) printJson({ rows, out: sourceName(out), table: outTable, notices });
  else
    note(
      `Wrote ${counted(rows, 'row')} to ${outTable === undefined ? '' : `${quote(outTable)} in `}${sourceName(out)}.`,
    );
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
        'a .csv, .tsv, .json, .jsonl, .parquet, .arrow or .xlsx file, or a database (default: CSV on standard output); with --engine, a folder or table:NAME',
      )
      .option(
        '--interval <level>',
        'add prediction_low and prediction_high, which hold this share of true values, such as 0.9',
        number,
      )
      .option('--out-table <name>', 'the table to create, where --out is a postgres:// address or a SQLite file')
      .option('--replace', 'let --out-table take the place of an existing table')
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
