import type { RunRecord, Tracker } from '@autopipe/sdk';
import { AutopipeError, counted, messageOf, printable, quote } from '@autopipe/sdk/internal';
import type { Command } from '../commander.js';
import { FAILED } from '../exit.js';
import { examples, integer } from '../flags.js';
import type { StagesFlag } from '../own-stages.js';
import { note, print, printJson, showNotice, warn } from '../terminal.js';
import { compareRuns, comparisonView, runsView, runView } from '../views/runs.js';

export interface TrackerFlags extends StagesFlag {
  readonly local?: boolean;
  readonly json?: boolean;
}

export const withTrackerFlags = (command: Command): Command =>
  command
    .option('--local', 'use the local folder even if MLFLOW_TRACKING_URI is set')
    .option('--json', 'print one JSON document');

export async function openTracker({ local }: TrackerFlags): Promise<Tracker> {
  const sdk = await import('@autopipe/sdk');
  return local ? sdk.localTracker() : sdk.defaultTracker({ onNotice: showNotice });
}

/** JSON has no NaN or infinity. As in MLflow's API they are text, where `JSON.stringify` would make them null. */
const printRuns = (value: object): void =>
  printJson(
    JSON.parse(
      JSON.stringify(value, (_, item: unknown) =>
        typeof item === 'number' && !Number.isFinite(item) ? String(item) : item,
      ),
    ),
  );

const ID_LENGTH = 32;

/** Runs by their ids, or by the starts of their ids as `runs list` shows them. */
async function findRuns(tracker: Tracker, ids: readonly string[]): Promise<RunRecord[]> {
  const all = ids.some((id) => id.length < ID_LENGTH) ? await tracker.listRuns() : [];
  return Promise.all(
    ids.map(async (id) => {
      const matches = all.filter((run) => id !== '' && run.id.startsWith(id));
      if (matches.length <= 1) return matches.at(0) ?? tracker.getRun(id);
      throw new AutopipeError(
        'bad-param',
        `${quote(id)} is the start of ${matches.length} runs' ids. Give more of it.`,
      );
    }),
  );
}

async function list(flags: TrackerFlags & { experiment?: string; limit: number }): Promise<void> {
  const tracker = await openTracker(flags);
  const { experiment, limit } = flags;
  const found = await tracker.listRuns({ experiment, limit: limit === 0 ? undefined : limit + 1 });
  const runs = found.slice(0, limit || undefined);
  if (flags.json) printRuns({ tracker: tracker.uri, runs });
  else if (runs.length > 0) print(runsView(runs));
  else
    note(
      `There are no runs${experiment === undefined ? '' : ` of ${quote(experiment)}`} in ${tracker.uri}. \`autopipe train\` records one.`,
    );
  if (found.length > runs.length) note('There are older runs. --limit 0 shows them all.');
}

async function artifactPaths(tracker: Tracker, runId: string): Promise<string[]> {
  const { store, path } = await tracker.artifacts(runId);
  const paths = [];
  for await (const file of store.list(path)) paths.push(file.path.slice(path.length).replace(/^\//, ''));
  return paths.sort();
}

async function show(id: string, flags: TrackerFlags): Promise<void> {
  const tracker = await openTracker(flags);
  const [run] = await findRuns(tracker, [id]);
  const children = (await tracker.listRuns({ parentId: run.id })).reverse();
  const artifacts = await artifactPaths(tracker, run.id).catch((error: unknown) => {
    warn(`The artifacts are not listed. ${messageOf(error)}`);
    return [];
  });
  if (flags.json) printRuns({ ...run, children, artifacts });
  else print(...runView(run, children, artifacts));
}

async function compare(first: string, others: string[], flags: TrackerFlags): Promise<void> {
  const runs = await findRuns(await openTracker(flags), [first, ...others]);
  if (flags.json) printRuns({ runs: runs.map((run) => run.id), ...compareRuns(runs) });
  else print(...comparisonView(runs));
}

async function push(
  ids: string[],
  flags: StagesFlag & { to?: string; experiment?: string; json?: boolean },
): Promise<void> {
  const sdk = await import('@autopipe/sdk');
  const to = sdk.mlflowTracker({ uri: flags.to, onNotice: showNotice });
  const runIds = ids.length === 0 ? undefined : (await findRuns(sdk.localTracker(), ids)).map((run) => run.id);
  const runs = await sdk.pushRuns({
    to,
    runIds,
    experiment: flags.experiment,
    stages: flags.stages,
    onNotice(notice) {
      showNotice(notice);
      // A run that was asked for by its id has not reached the server.
      if (runIds && notice.code === 'still-running') process.exitCode = FAILED;
    },
  });
  const lines = runs.map(({ localId, id, versions }) =>
    [`${localId} is run ${id}`, ...versions.map(({ name, version }) => `models:/${printable(name)}/${version}`)].join(
      ', ',
    ),
  );
  if (flags.json) printJson({ tracker: to.uri, runs });
  else
    print(
      runs.length === 0
        ? `There is no run to push to ${to.uri}.`
        : `Pushed ${counted(runs.length, 'run')} to ${to.uri}.`,
      lines.join('\n'),
    );
}

const RUN = "a run's id, or the start of it";

export function addRuns(program: Command): void {
  const runs = program
    .command('runs')
    .description('list, show, compare and push tracked runs')
    .addHelpText(
      'after',
      '\nRuns are kept on the MLflow server at MLFLOW_TRACKING_URI, or else in .autopipe (AUTOPIPE_TRACKING_DIR).',
    )
    .addHelpText('after', examples('autopipe runs list', 'autopipe runs show 3f2a91c0'));
  withTrackerFlags(
    runs
      .command('list')
      .description('list runs, the newest first')
      .option('--experiment <name>', "only this experiment's runs")
      .option('--limit <n>', 'how many; 0 for all', integer(0), 50),
  )
    .addHelpText('after', examples('autopipe runs list --experiment loans --limit 10'))
    .action(list);
  withTrackerFlags(runs.command('show').description('show all that a run holds').argument('<run>', RUN))
    .addHelpText('after', examples('autopipe runs show 3f2a91c0'))
    .action(show);
  withTrackerFlags(
    runs
      .command('compare')
      .description('put runs side by side')
      .argument('<run>', RUN)
      .argument('<others...>', 'the runs to compare it with'),
  )
    .addHelpText('after', examples('autopipe runs compare 3f2a91c0 b81d07e4'))
    .action(compare);
  runs
    .command('push')
    .description('copy local runs, with their models and versions, to an MLflow server')
    .argument('[runs...]', 'their ids (default: every run that the server lacks)')
    .option('--to <uri>', 'the server (default: MLFLOW_TRACKING_URI)')
    .option('--experiment <name>', "the experiment to put them in (default: each run's own)")
    .option('--json', 'print one JSON document')
    .addHelpText('after', examples('autopipe runs push', 'autopipe runs push 3f2a91c0 --to http://localhost:5000'))
    .action(push);
}
