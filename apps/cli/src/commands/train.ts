import type { Params, TrainResult, TrainTableOptions } from '@autopipe/sdk';
import { asFlag, withFlags } from '../advice.js';
import { InvalidArgumentError, Option, type Command } from '../commander.js';
import { protectInput, readText } from '../files.js';
import { withEngineFlags } from '../engine-flags.js';
import { DATA, examples, integer, number, readOptions, repeated, withReaderFlags, type ReaderFlags } from '../flags.js';
import type { StagesFlag } from '../own-stages.js';
import { note, print, printJson, showProgress } from '../terminal.js';
import { trainingView } from '../views/training.js';

const passedOn = [
  'target',
  'task',
  'model',
  'metric',
  'folds',
  'holdout',
  'budget',
  'time',
  'group',
  'balance',
  'drop',
  'keep',
  'small',
  'best',
  'objective',
  'quantile',
  'weight',
  'monotone',
  'cost',
  'keepOutliers',
  'seed',
  'threads',
  'sample',
  'html',
  'register',
  'experiment',
  'runName',
  'engine',
  'scratch',
] as const;

type Passed = Pick<TrainTableOptions, (typeof passedOn)[number]>;

interface Flags extends Omit<ReaderFlags, 'threads'>, Passed, StagesFlag {
  readonly out?: string;
  readonly param?: Params;
  readonly pipeline?: string;
  readonly json?: boolean;
}

/** A value is JSON where it can be, so `0.1`, `true` and `[1,2]` have their types, and is otherwise text. */
function param(text: string, earlier: Params = {}): Params {
  const at = text.indexOf('=');
  if (at < 1) throw new InvalidArgumentError('Write it as NAME=VALUE.');
  const name = text.slice(0, at);
  const value = text.slice(at + 1);
  try {
    return { ...earlier, [name]: JSON.parse(value.replace(/^\./, '0.')) as unknown };
  } catch {
    return { ...earlier, [name]: value };
  }
}

/** A column's name may hold `=`, so the last one counts. */
function direction(text: string, earlier: Passed['monotone'] = {}): Passed['monotone'] {
  const at = text.lastIndexOf('=');
  const way = text.slice(at + 1);
  if (at < 1 || (way !== 'increasing' && way !== 'decreasing')) {
    throw new InvalidArgumentError('Write it as COL=increasing or COL=decreasing.');
  }
  return { ...earlier, [text.slice(0, at)]: way };
}

function costs(text: string): Passed['cost'] {
  const values = text.split(',').map(Number);
  if (values.length === 2 && values.every((value) => value > 0 && value < Infinity)) return [values[0], values[1]];
  throw new InvalidArgumentError('Write it as FP,FN: the cost of a false alarm, then that of a miss, both above 0.');
}

/** The target's name as a file name in the working directory, whatever characters it has. */
const defaultOut = (target: string): string =>
  `${target.replace(/[\p{Cc}/\\:*?"<>|]|^\./gu, '_').slice(0, 60)}.autopipe`;

async function run(data: string, flags: Flags): Promise<void> {
  const { out = defaultOut(flags.target), html, pipeline: file } = flags;
  protectInput(data, { out, html });
  const { allStages, IncompleteTrainingError, parsePipelineFile, trainTable } = await import('@autopipe/sdk');
  const own =
    file === undefined
      ? undefined
      : parsePipelineFile(await readText(file), [...allStages, ...(flags.stages ?? [])], { file });
  const read = readOptions(flags);
  const heard = new Set<string>();
  const { report, runId, version } = await trainTable(data, {
    ...(Object.fromEntries(passedOn.map((name) => [name, flags[name]])) as Passed),
    out,
    read,
    params: flags.param,
    pipeline: own?.pipeline,
    grid: own?.candidates,
    // The budget is the whole command's, so starting up has spent some of it.
    budgetStart: 0,
    signal: read.signal,
    onNotice(notice) {
      heard.add(notice.code);
      read.onNotice?.(notice);
    },
    onProgress: showProgress,
    spellOption: asFlag,
  }).catch((error: unknown) => {
    // The scores are still worth seeing. Nothing here says "Saved" or names a version: the error says what is where.
    if (error instanceof IncompleteTrainingError) {
      const { result, runId } = error as { result: TrainResult; runId?: string };
      if (flags.json) printJson({ ...result.report, runId, error: { code: error.code, message: error.message } });
      else print(...trainingView(withFlags(result.report), { out }).slice(0, -1));
    }
    throw error;
  });
  const registered = version === undefined ? undefined : `models:/${String(flags.register)}/${version}`;
  if (flags.json) printJson({ ...report, model: out, runId, registered });
  else print(...trainingView(withFlags(report), { out, runId, registered, missedServer: heard.has('saved-locally') }));
  if (html !== undefined) note(`Wrote the report to ${html}.`);
}

export function addTrain(program: Command): void {
  const command = withReaderFlags(
    program
      .command('train')
      .description('choose, tune and save a model that predicts one column')
      .argument('<data>', DATA)
      .requiredOption('--target <col>', 'the column to predict')
      .option('--out <model>', 'the model file (default: TARGET.autopipe)')
      .option('--html <file>', 'also write a report')
      .option('--json', 'print one JSON document')
      .optionsGroup('The model:')
      .addOption(
        new Option('--task <task>', 'detected from the target unless given').choices([
          'binary',
          'multiclass',
          'regression',
        ]),
      )
      .addOption(
        new Option('--model <learner>', 'the only learner to try').choices([
          'auto',
          'linear',
          'tree',
          'forest',
          'gbt',
          'neural',
        ]),
      )
      .option('--param <NAME=VALUE>', "one of that learner's params (repeats)", param)
      .option('--small', 'a single small model in place of a blend')
      .option('--best', 'take up to ten times as long, and try neural networks too')
      .option('--pipeline <file>', 'a pipeline and grid of your own, as JSON')
      .option('--drop <col>', 'leave a column out (repeats)', repeated)
      .option('--keep <col>', 'use a column that would be left out (repeats)', repeated)
      .option('--keep-outliers', 'take freak values and placeholders as they are')
      .option(
        '--monotone <COL=DIRECTION>',
        'the prediction may only be increasing, or decreasing, in a column (repeats)',
        direction,
      )
      .optionsGroup('What counts:')
      .addOption(
        new Option('--objective <name>', 'what a number is fitted for (default: its mean)').choices([
          'squared',
          'absolute',
          'quantile',
          'poisson',
          'gamma',
          'tweedie',
        ]),
      )
      .option('--quantile <share>', 'predict the value that this share of the rows lies below', number)
      .option('--weight <col>', 'a column that says how much each row counts')
      .option('--cost <FP,FN>', 'choose the threshold by the cost of a false alarm and of a miss', costs)
      .addOption(
        new Option('--balance <how>', 'even out the classes in training').choices([
          'none',
          'weights',
          'over',
          'under',
          'smote',
        ]),
      )
      .optionsGroup('Validation and effort:')
      .option('--metric <name>', 'what to optimise (default: logLoss for classes, rmse for numbers)')
      .option('--folds <n>', 'cross-validation folds; 0 with --model fits once, with no search', integer(0))
      .option('--holdout <fraction>', 'share of the rows to score the model on (default: 0.2)', number)
      .option('--time <col>', 'validate on later rows')
      .option('--group <col>', 'keep each group on one side of every split')
      .option('--budget <seconds>', 'a wall-clock limit; a generous one buys more search', number)
      .option('--sample <fraction>', 'train on a random share of the rows', number)
      .option('--seed <n>', 'the same seed gives the same model (default: 0)', integer(-Infinity))
      .optionsGroup('Tracking:')
      .option('--register <name>', 'register the model as a new version')
      .option('--experiment <name>', 'the experiment to record the run in')
      .option('--run-name <name>', "the run's name"),
  );
  withEngineFlags(command)
    .addHelpText(
      'after',
      examples(
        'autopipe train loans.csv --target Approved',
        'autopipe train rides.csv --target price --budget 60 --html report.html',
        'autopipe train rides.csv --target price --model gbt --param maxIter=200 --folds 0',
      ),
    )
    .action(run);
}
