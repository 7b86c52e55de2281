import type { Frame, Gate, Model, ModelVersion } from '@autopipe/sdk';
import { AutopipeError, printable } from '@autopipe/sdk/internal';
import { Option, type Command } from '../commander.js';
import { GATE_FAILED } from '../exit.js';
import { examples, integer, MODEL, number, readOptions, withReaderFlags, type ReaderFlags } from '../flags.js';
import { note, print, printJson, showNotice, table } from '../terminal.js';
import { moment, shortId } from '../views/runs.js';
import { openTracker, withTrackerFlags, type TrackerFlags } from './runs.js';

const FEATURE_SET_TAG = 'autopipe.features.';

function featureNote({ tags }: ModelVersion): string {
  if (tags['autopipe.kind'] === 'features') return 'feature set';
  const used = Object.keys(tags).filter((key) => key.startsWith(FEATURE_SET_TAG));
  return used.map((key) => `built on ${key.slice(FEATURE_SET_TAG.length)}/${tags[key]}`).join(', ');
}

async function list(name: string | undefined, flags: TrackerFlags): Promise<void> {
  const tracker = await openTracker(flags);
  const versions = await tracker.listVersions(name);
  const rows = versions.map((one) => [
    one.name,
    String(one.version),
    one.aliases.join(', '),
    one.stage === 'None' ? '' : one.stage,
    moment(one.createdTime),
    shortId(one.runId ?? ''),
    featureNote(one),
  ]);
  if (flags.json) printJson({ tracker: tracker.uri, versions });
  else if (rows.length > 0) print(table(['name', 'version', 'aliases', 'stage', 'registered', 'run', ''], rows));
  else note(`No model is registered in ${tracker.uri}. \`autopipe train --register NAME\` adds one.`);
}

async function register(name: string, uri: string, flags: TrackerFlags & { experiment?: string }): Promise<void> {
  const sdk = await import('@autopipe/sdk');
  const options = {
    tracker: flags.local ? await openTracker(flags) : undefined,
    experiment: flags.experiment,
    onNotice: showNotice,
  };
  const version = await sdk.registerModel(
    name,
    await sdk.loadModel(uri, { stages: flags.stages, onNotice: showNotice }),
    options,
  );
  if (flags.json) printJson(version);
  else print(printable(`Registered as models:/${name}/${version.version}.`));
}

interface PromoteFlags extends TrackerFlags, ReaderFlags, Omit<Gate, 'data'> {
  readonly alias?: string;
  readonly stage?: string;
  readonly gate?: string;
}

/** Each model reads the data by its own saved rules, except from standard input, which can be read only once. */
function gateData(uri: string, flags: ReaderFlags): Gate['data'] {
  let frame: Frame | undefined;
  return async ({ inputs, target }: Model) => {
    if (frame && uri === '-') return frame;
    const { readTable } = await import('@autopipe/sdk');
    return (frame = await readTable(uri, { ...readOptions(flags), fields: target ? [...inputs, target] : inputs }));
  };
}

async function promote(name: string, version: number | undefined, flags: PromoteFlags): Promise<void> {
  const { alias, stage, metric, margin } = flags;
  if (alias === undefined && stage === undefined) {
    throw new AutopipeError('bad-param', 'Say what to promote it to: --alias champion, or --stage Production.');
  }
  if (flags.gate === undefined && (metric ?? margin) !== undefined) {
    throw new AutopipeError('bad-param', '--metric and --margin need --gate, the data to compare the versions on.');
  }
  const sdk = await import('@autopipe/sdk');
  const gate = flags.gate === undefined ? undefined : { data: gateData(flags.gate, flags), metric, margin };
  const result = await sdk.promoteModel(name, {
    version,
    alias,
    stage,
    gate,
    stages: flags.stages,
    tracker: await openTracker(flags),
  });
  const before =
    result.holder === undefined || result.holder === result.version ? '' : ` It was version ${result.holder}.`;
  const outcome = result.promoted
    ? `${result.uri} is now version ${result.version}.${before}`
    : `Not promoted: ${result.uri} is still version ${result.holder ?? ''}.`;
  if (flags.json) printJson(result);
  else print([result.gate?.message ?? [], outcome].flat().map(printable).join('\n'));
  if (!result.promoted) process.exitCode = GATE_FAILED;
}

export function addModels(program: Command): void {
  const models = program
    .command('models')
    .description('list, register and promote versions in the model registry')
    .addHelpText('after', examples('autopipe models list', 'autopipe models promote loans 2 --alias champion'));
  withTrackerFlags(
    models.command('list').description('list the registered versions').argument('[name]', 'only this model'),
  )
    .addHelpText('after', examples('autopipe models list loans'))
    .action(list);
  withTrackerFlags(
    models
      .command('register')
      .description('add a model that you have, as the next version of a name')
      .argument('<name>', 'the name in the registry')
      .argument('<model>', MODEL)
      .option('--experiment <name>', 'the experiment for the run that holds it'),
  )
    .addHelpText('after', examples('autopipe models register loans loans.autopipe'))
    .action(register);
  const promotion = models
    .command('promote')
    .description('give a version an alias or a stage; exits 3 if it fails the gate')
    .argument('<name>', 'the name in the registry')
    .argument('[version]', 'its number (default: the latest)', integer(1))
    .addOption(new Option('--alias <alias>', 'the alias to give it, such as champion').conflicts('stage'))
    .option('--stage <stage>', 'Staging, Production, Archived or None')
    .option('--gate <data>', 'promote only if it beats the current holder on this labelled data')
    .option('--metric <name>', "the gate's metric (default: logLoss for classes, rmse for numbers)")
    .option('--margin <amount>', 'it must win by more than this (default: 0)', number);
  withReaderFlags(withTrackerFlags(promotion))
    .addHelpText(
      'after',
      examples(
        'autopipe models promote loans 2 --stage Production',
        'autopipe models promote loans --alias champion --gate recent.csv --metric areaUnderROC',
      ),
    )
    .action(promote);
}
