import { fail } from './exit.js';
import { createProgram } from './program.js';

// A reader that has seen enough, such as `head`, closes the pipe. That is no failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') fail(error);
  process.exit();
});

// A module that awaits cannot be required. Without that, Node would take a command that never ends for a success.
const unfinished = (): void => fail(new Error('The command stopped before it had finished.'));
process.once('beforeExit', unfinished);
createProgram(process.argv.at(2))
  .parseAsync()
  .catch(fail)
  .finally(() => process.off('beforeExit', unfinished));
