import { fail } from './exit.js';
import { createProgram } from './program.js';

// A reader that has seen enough, such as `head`, closes the pipe. That is no failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') fail(error);
  process.exit();
});

const unfinished = (): void => fail(new Error('The command stopped before it had finished.'));

/** Runs a command, and sets the exit code. `args` are those after `autopipe`. */
export async function main(args: readonly string[]): Promise<void> {
  // Node would take a command that waits for something that never comes for a success.
  process.once('beforeExit', unfinished);
  await createProgram(args.at(0)).parseAsync(args, { from: 'user' }).catch(fail);
  process.off('beforeExit', unfinished);
}
