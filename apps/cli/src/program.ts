import { version } from '@autopipe/sdk/internal';
import { Command } from './commander.js';
import { addConvert } from './commands/convert.js';
import { addDrift } from './commands/drift.js';
import { addEvaluate } from './commands/evaluate.js';
import { addExplain } from './commands/explain.js';
import { addExport } from './commands/export.js';
import { addModels } from './commands/models.js';
import { addPredict } from './commands/predict.js';
import { addProfile } from './commands/profile.js';
import { addRuns } from './commands/runs.js';
import { addServe } from './commands/serve.js';
import { addStream } from './commands/stream.js';
import { addTrain } from './commands/train.js';
import { addTypes } from './commands/types.js';
import { examples } from './flags.js';
import { withStagesFlag } from './own-stages.js';

const commands = new Map(
  Object.entries({
    profile: addProfile,
    train: addTrain,
    predict: addPredict,
    evaluate: addEvaluate,
    explain: addExplain,
    drift: addDrift,
    convert: addConvert,
    export: addExport,
    types: addTypes,
    serve: addServe,
    stream: addStream,
    runs: addRuns,
    models: addModels,
  }),
);

const opensModels = (command: Command): boolean =>
  ['train', 'promote', 'push'].includes(command.name()) ||
  command.registeredArguments.some((argument) => argument.name() === 'model');

/** If `name` is a command, the others are left out, to start sooner. */
export function createProgram(name = ''): Command {
  const program = new Command('autopipe')
    .description('From a table to a tuned, explained model.')
    .version(version)
    .exitOverride()
    .showHelpAfterError('Add --help to see the usage.')
    .addHelpText(
      'after',
      examples(
        'autopipe profile loans.csv',
        'autopipe train loans.csv --target Approved --out loans.autopipe',
        'autopipe predict loans.autopipe new-customers.csv',
      ),
    );
  const named = commands.get(name);
  for (const add of named ? [named] : commands.values()) add(program);
  for (const command of program.commands.flatMap((one) => [one, ...one.commands])) {
    if (opensModels(command)) withStagesFlag(command);
  }
  return program;
}
