import { AutopipeError, coded, messageOf } from '@autopipe/sdk/internal';
import { messageWithFlags } from './advice.js';
import { CommanderError } from './commander.js';
import { printError } from './terminal.js';

export const FAILED = 1;
const BAD_USAGE = 2;
export const GATE_FAILED = 3;
/** The signals that ask the command to stop, each with the exit code that a shell would report for it. */
export const STOP_SIGNALS = [
  ['SIGINT', 130],
  ['SIGTERM', 143],
] as const;

/** How long a job may take to wind down after Ctrl-C. */
const GRACE_MS = 3000;
/** A job on a cluster must also cancel its work there, and remove its scratch files. */
const CLUSTER_GRACE_MS = 40_000;

const interrupts = new AbortController();

/** A signal that aborts on Ctrl-C or SIGTERM. The process then ends through `exit`, which removes unfinished files. */
export function interruption(onCluster = false): AbortSignal {
  for (const [name, code] of STOP_SIGNALS) {
    if (process.listenerCount(name) > 0) continue;
    process.on(name, () => {
      if (interrupts.signal.aborted) process.exit(code);
      process.exitCode = code;
      interrupts.abort();
      setTimeout(() => process.exit(code), onCluster ? CLUSTER_GRACE_MS : GRACE_MS).unref();
    });
  }
  return interrupts.signal;
}

/** Says what went wrong in one message, and sets the exit code. `AUTOPIPE_DEBUG=1` adds the stack. */
export function fail(thrown: unknown): void {
  const error = coded(thrown);
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : BAD_USAGE;
    return;
  }
  if (interrupts.signal.aborted) printError('Stopped.');
  else if (error instanceof AutopipeError) {
    printError(messageWithFlags(error), error.code);
    process.exitCode = error.code === 'bad-param' ? BAD_USAGE : FAILED;
  } else {
    printError(`${messageOf(error)}\nThis may be a fault in Autopipe. AUTOPIPE_DEBUG=1 shows where it arose.`);
    process.exitCode = FAILED;
  }
  if (process.env.AUTOPIPE_DEBUG) console.error(error);
}
