// Loaded before a timed Node program, to report its peak memory on file descriptor 3.
// `node:fs` is required, not imported, since importing it loads Node's streams and would slow the program's start.
import { createRequire } from 'node:module';

const { existsSync, readFileSync, writeSync } = createRequire(import.meta.url)('node:fs') as typeof import('node:fs');
const STATUS = '/proc/self/status';

process.on('exit', () => {
  // On Linux, maxRSS starts from that of the parent process.
  const own = existsSync(STATUS) ? /VmHWM:\s*(\d+)/.exec(readFileSync(STATUS, 'utf8'))?.[1] : undefined;
  writeSync(3, String(own ?? process.resourceUsage().maxRSS));
});
