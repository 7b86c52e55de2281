import { once } from 'node:events';
import { createRequire } from 'node:module';
import type { Notice, Progress } from '@autopipe/sdk';
import { figure as plainFigure, isDecision, printable, type Worded } from '@autopipe/sdk/internal';
import type * as CliProgress from 'cli-progress';
import type CliTable from 'cli-table3';
import { messageWithFlags, withFlags } from './advice.js';

// The table and progress libraries load on first use: a script that only scores needs neither.
const progressLibrary = (): typeof CliProgress => createRequire(import.meta.url)('cli-progress') as typeof CliProgress;
const tableLibrary = (): typeof CliTable => createRequire(import.meta.url)('cli-table3') as typeof CliTable;

const codes = { bold: [1, 22], dim: [2, 22], red: [31, 39], green: [32, 39], yellow: [33, 39] };

export function style(name: keyof typeof codes, text: string, stream: NodeJS.WriteStream = process.stdout): string {
  const { NO_COLOR, TERM } = process.env;
  return stream.isTTY && !NO_COLOR && TERM !== 'dumb'
    ? `\u001b[${codes[name][0]}m${text}\u001b[${codes[name][1]}m`
    : text;
}

let bar: CliProgress.SingleBar | undefined;

export function clearProgress(): void {
  bar?.stop();
  bar = undefined;
}

/** Shows a job's progress on one line, and only on a terminal. A `total` of 0 or 1 shows just the step. */
export function showProgress({ step, done, total }: Progress): void {
  if (!process.stderr.isTTY || process.env.TERM === 'dumb') return;
  if (!bar) {
    const { SingleBar, Format } = progressLibrary();
    const format: CliProgress.GenericFormatter = (options, state, { label }: { label: string }) =>
      state.total > 1 ? `${Format.BarFormat(state.progress, options)} ${label}` : `${label}…`;
    bar = new SingleBar({
      format,
      barsize: 24,
      barCompleteChar: '█',
      barIncompleteChar: '░',
      clearOnComplete: true,
      // Otherwise it turns the terminal's wrapping off, and a forced exit would leave it so.
      linewrap: true,
    });
    bar.start(total, done, { label: clip(printable(step), 50) });
  }
  bar.setTotal(total);
  bar.update(done, { label: clip(printable(step), 50) });
}

/** Prints a result: each block on its own, with a blank line between. Empty blocks are left out. */
export function print(...blocks: (string | undefined | false)[]): void {
  clearProgress();
  process.stdout.write(`${blocks.filter(Boolean).join('\n\n')}\n`);
}

export const printJson = (value: unknown): void =>
  print(JSON.stringify(withFlags(value), (_, item: unknown) => (typeof item === 'bigint' ? String(item) : item), 2));

export async function writeStdout(bytes: Uint8Array): Promise<void> {
  if (process.stdout.isTTY) clearProgress();
  if (!process.stdout.write(bytes)) await once(process.stdout, 'drain');
}

const printableLines = (text: string): string => text.split('\n').map(printable).join('\n');

function tell(line: string): void {
  clearProgress();
  process.stderr.write(`${line}\n`);
}

export const note = (message: string): void => tell(style('dim', printableLines(message), process.stderr));

export const warn = (message: string): void =>
  tell(`${style('yellow', 'warning:', process.stderr)} ${printableLines(message)}`);

export const printError = (message: string, code?: string): void =>
  tell(`${style('red', code ? `error (${code}):` : 'error:', process.stderr)} ${printableLines(message)}`);

/** What the reader decided, and gaps that a model handles, are notes. The rest are warnings. */
export const showNotice = (notice: Notice): void =>
  (isDecision(notice) || notice.code === 'missing' ? note : warn)(messageWithFlags(notice));

/** A number as messages show it, with its thousands set off. */
export const figure = (value: number): string =>
  plainFigure(value).replace(/^-?\d+$/, (digits) => digits.replace(/\B(?=(\d{3})+$)/g, ','));

export { percent } from '@autopipe/sdk/internal';

export function clip(text: string, width: number): string {
  const characters = Array.from(text);
  return characters.length > width ? `${characters.slice(0, width - 1).join('')}…` : text;
}

export type Cell = string | number | undefined;

const borders =
  'top top-mid top-left top-right bottom bottom-mid bottom-left bottom-right left left-mid mid mid-mid right right-mid';

/** Aligned columns under a heading. A column of numbers or percentages stands to the right. */
export function table(head: readonly string[], rows: readonly (readonly Cell[])[]): string {
  const isFigure = (cell: Cell): boolean => typeof cell !== 'string' || /^(?:under |over )?[\d.]+%$/.test(cell);
  const Table = tableLibrary();
  const layout = new Table({
    chars: { ...Object.fromEntries(borders.split(' ').map((name) => [name, ''])), middle: '  ' },
    style: { 'padding-left': 0, 'padding-right': 0, head: [], border: [] },
    colAligns: head.map((_, at) => (rows.every((row) => isFigure(row[at])) ? 'right' : 'left')),
  });
  for (const row of [head, ...rows])
    layout.push(row.map((cell) => (typeof cell === 'number' ? figure(cell) : printable(cell ?? ''))));
  const [heading, ...lines] = layout
    .toString()
    .split('\n')
    .map((line) => line.trimEnd());
  return [style('dim', heading), ...lines].join('\n');
}

/** A titled block, or nothing if the body is empty. */
export const section = (title: string, body: string): string => body && `${style('bold', printable(title))}\n${body}`;

export const bullets = (lines: readonly (string | Worded)[]): string =>
  lines.map((line) => `- ${printable(typeof line === 'string' ? line : messageWithFlags(line))}`).join('\n');
