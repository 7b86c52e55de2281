import { Option, type Command } from './commander.js';

export type { EngineOptions as EngineFlags } from '@autopipe/sdk';

const GROUP = 'On a Spark cluster:';

/** `withScratch` is for a command that moves a model to or from the cluster. */
export function withEngineFlags(command: Command, { withScratch = true } = {}): Command {
  const engine = 'run through Spark Connect, at sc://HOST:PORT. The data is then a path on the cluster, or table:NAME';
  command.addOption(new Option('--engine <uri>', engine).helpGroup(GROUP));
  if (!withScratch) return command;
  const scratch = "a folder that the whole cluster shares (default: Spark's warehouse folder)";
  return command.addOption(new Option('--scratch <folder>', scratch).helpGroup(GROUP));
}
