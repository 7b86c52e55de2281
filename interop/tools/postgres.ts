// A PostgreSQL server of its own for a suite, on loopback, from Debian's package or from the PATH.
import { execFileSync } from 'node:child_process';
import { chownSync, existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { freePort, scratchFolder, startService } from './processes.js';

const DEBIAN_FOLDER = '/usr/lib/postgresql';

export const PASSWORD = 'p@ss/w0rd#of-the-test';

function program(name: string): string {
  const [newest] = existsSync(DEBIAN_FOLDER) ? readdirSync(DEBIAN_FOLDER).sort((a, b) => Number(b) - Number(a)) : [];
  return newest === undefined ? name : join(DEBIAN_FOLDER, newest, 'bin', name);
}

/** PostgreSQL refuses to run as root, so there it runs as the package's own user. */
function asServerUser(name: string, args: string[]): [command: string, args: string[]] {
  if (process.getuid?.() !== 0) return [program(name), args];
  return ['setpriv', ['--reuid=postgres', '--regid=postgres', '--clear-groups', program(name), ...args]];
}

export interface Postgres {
  /** With the password in it. */
  readonly address: string;
  /** Runs SQL in `psql`, and returns its rows with `|` between the values. */
  psql(sql: string): string;
  stop(): Promise<void>;
}

export async function startPostgres(): Promise<Postgres> {
  const scratch = scratchFolder();
  const data = join(scratch.path, 'data');
  const passwordFile = join(scratch.path, 'password');
  writeFileSync(passwordFile, PASSWORD);
  if (process.getuid?.() === 0) chownSync(scratch.path, Number(execFileSync('id', ['-u', 'postgres'])), 0);
  const setup = [
    '-D',
    data,
    '-U',
    'shop',
    `--pwfile=${passwordFile}`,
    '-A',
    'scram-sha-256',
    '-E',
    'UTF8',
    '--no-locale',
    '--no-sync',
  ];
  execFileSync(...asServerUser('initdb', setup), { cwd: scratch.path });
  const port = await freePort();
  const settings = ['listen_addresses=127.0.0.1', 'unix_socket_directories=', 'fsync=off', `port=${port}`];
  const service = await startService(
    ...asServerUser('postgres', ['-D', data, ...settings.flatMap((one) => ['-c', one])]),
    {
      cwd: scratch.path,
      ready: (log) => log.includes('ready to accept connections'),
    },
  );
  const address = `postgres://shop:${encodeURIComponent(PASSWORD)}@127.0.0.1:${port}/postgres`;
  return {
    address,
    psql: (input) =>
      execFileSync(program('psql'), ['-XqAt', '-v', 'ON_ERROR_STOP=1', address], { input, encoding: 'utf8' }).trimEnd(),
    async stop() {
      // Its sessions leave the process group, and only the server itself can end them.
      await service.stop('SIGQUIT');
      scratch.remove();
    },
  };
}
