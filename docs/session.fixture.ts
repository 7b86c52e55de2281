// Runs the commands of a page's `console` blocks, as a reader would in a checkout after `pnpm start`.
import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { root } from './pages.fixture.js';

export interface Step {
  /** The command as the page has it, with its `$`. */
  typed: string;
  shown: string;
}

const blocksOf = (page: string, pattern: RegExp): RegExpExecArray[] => [
  ...readFileSync(join(root, page), 'utf8').matchAll(pattern),
];

/** A command starts with `$ `, and goes on after a line that ends in `\` or `|`. */
export const stepsOf = (page: string): Step[] =>
  blocksOf(page, /^```console\n([^]*?)^```/gm)
    .flatMap(([, block]) => [...block.matchAll(/^(\$ (?:.*[\\|]\n)*.*\n)((?:(?!\$ ).*\n)*)/gm)])
    .map(([, typed, shown]) => ({ typed, shown }));

const FIRST_TRAINING = '$ autopipe train examples/data/loans.csv --target Approved --out loans.autopipe\n';
const SHOWN_ADDRESS = /(?:localhost|127\.0\.0\.1):5000/g;
const PREAMBLE = `exec 2>&1
curl() { "$NODE" "$ROOT/docs/curl.fixture.js" "$@"; }
npx() { "$ROOT/node_modules/.bin/$@"; }
autopipe() { "$NODE" "$ROOT/apps/cli/bin/autopipe.js" "$@"; }`;

/** What each training printed and wrote, so that a model which several pages use is trained once. */
const trainings = new Map<string, { printed: string; files: Map<string, Buffer> }>();

export class Session {
  readonly folder = mkdtempSync(join(tmpdir(), 'autopipe-docs-'));
  /** Where the page's server really listens. Pages say port 5000, which may be taken. */
  address = '';
  status = 0;
  #server?: ChildProcess;

  /** A block that has a file's name, as in ```text [sales.csv], is saved under that name. */
  static async open(page: string): Promise<Session> {
    const session = new Session();
    symlinkSync(join(root, 'docs/node_modules'), join(session.folder, 'node_modules'));
    cpSync(join(root, 'examples/data'), join(session.folder, 'examples/data'), { recursive: true });
    for (const [, name, text] of blocksOf(page, /^```\w+ \[([\w-]+\.\w+)]\n([^]*?)^```/gm)) {
      writeFileSync(join(session.folder, name), text);
    }
    if (stepsOf(page).some(({ typed }) => typed.includes('loans.autopipe'))) await session.run(FIRST_TRAINING);
    return session;
  }

  /** Gives both output streams, in the order in which a terminal shows them. */
  async run(typed: string): Promise<string> {
    const command = typed.slice('$ '.length);
    if (command.startsWith('autopipe serve ')) return this.#serve(command);
    if (command.startsWith('autopipe train ') && !command.includes('--register')) return this.#train(command);
    return this.#shell(command);
  }

  async close(): Promise<void> {
    if (this.#server?.kill()) await once(this.#server, 'close');
    rmSync(this.folder, { recursive: true });
  }

  #start(script: string): ChildProcess {
    const env = {
      ...process.env,
      NODE: process.execPath,
      ROOT: root,
      NO_COLOR: '1',
      AUTOPIPE_TRACKING_DIR: undefined,
      MLFLOW_TRACKING_URI: undefined,
      OPENLINEAGE_URL: undefined,
    };
    const child = spawn('sh', ['-c', `${PREAMBLE}\n${script}`], { cwd: this.folder, env, stdio: 'pipe' });
    child.stdin.end();
    child.stdout.setEncoding('utf8');
    return child;
  }

  async #shell(command: string): Promise<string> {
    const child = this.#start(`(exit ${this.status})\n${command.replace(SHOWN_ADDRESS, this.address)}`);
    let printed = '';
    child.stdout?.on('data', (text: string) => (printed += text));
    [this.status] = await once(child, 'close');
    return printed;
  }

  async #train(command: string): Promise<string> {
    const known = trainings.get(command);
    if (known) {
      for (const [name, bytes] of known.files) writeFileSync(join(this.folder, name), bytes);
      this.status = 0;
      return known.printed;
    }
    const printed = await this.#shell(command);
    const written = readdirSync(this.folder).filter(
      (name) => printed.includes(name) && statSync(join(this.folder, name)).isFile(),
    );
    const files = new Map(written.map((name) => [name, readFileSync(join(this.folder, name))]));
    if (this.status === 0) trainings.set(command, { printed, files });
    return printed;
  }

  /** Leaves the server running, as if in a second terminal. */
  #serve(command: string): Promise<string> {
    const flags = command.slice('autopipe '.length).replace('--port 5000', '--port 0');
    const server = this.#start(`exec "$NODE" "$ROOT/apps/cli/bin/autopipe.js" ${flags}`);
    this.#server = server;
    this.status = 0;
    let printed = '';
    return new Promise((resolve, reject) => {
      server.stdout?.on('data', (text: string) => {
        printed += text;
        this.address ||= /(127\.0\.0\.1:\d+).*\n/.exec(printed)?.[1] ?? '';
        if (this.address) resolve(printed.replaceAll(this.address, '127.0.0.1:5000'));
      });
      server.on('close', () => reject(new Error(`The server stopped: ${printed}`)));
    });
  }
}
