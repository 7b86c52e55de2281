// Compares the output that a page shows with the real one. A line that is only `…` stands for lines left out.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { root } from './pages.fixture.js';

const GAP = '…';

/** What differs from run to run, or slightly from one release of Node to the next. */
const steady = (line: string): string =>
  line
    .replace(/\d{4}-\d\d-\d\d[ T]\d\d:\d\d[\d:.]*Z?/g, 'TIME')
    .replace(/\b(?:\d+ min )?[\d.,]+ (?:[nµm]?s|min)\b/g, 'DURATION')
    .replace(/[\d.,]+ [kM]B\b/g, 'SIZE')
    .replace(/(?<![.\w])(?:[\da-f]{32}|[\da-f]{8})(?!\w)/g, 'ID')
    .replace(/(\.\d{8})\d+/g, '$1')
    .replace(/\s+/g, ' ')
    .trim();

const linesOf = (text: string): string[] => (text.trim() === '' ? [] : text.trimEnd().split('\n'));

/** Whether `printed` is `shown` with its gaps filled. */
export function agrees(shown: string, printed: string): boolean {
  const literal = (line: string): string => steady(line).replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  const pattern = linesOf(shown).map((line) => (line === GAP ? '(?:.*\\n)*?' : `${literal(line)}\\n`));
  const text = linesOf(printed).map((line) => `${steady(line)}\n`);
  return new RegExp(`^${pattern.join('')}$`).test(text.join(''));
}

/** The share of their words that two lines have in common. Figures do not count, since it is they that change. */
function likeness(one: string, other: string): number {
  const words = (line: string): Set<string> => new Set(line.match(/\p{L}+/gu));
  const all = new Set([...words(one), ...words(other)]).size;
  return all === 0 ? 0 : (words(one).size + words(other).size - all) / all;
}

/** The line from `from` on that is most like `wanted`, and among equals the nearest to `near`. */
function closest(lines: string[], wanted: string, from: number, near: number): number {
  const ranked = lines
    .map((line, at) => ({ at, likeness: likeness(line, wanted) }))
    .slice(from)
    .sort((a, b) => b.likeness - a.likeness || Math.abs(a.at - near) - Math.abs(b.at - near));
  return ranked.at(0)?.at ?? lines.length;
}

/** The parts of `printed` that `shown` shows. Each part is found again by its first and last lines. */
export function excerpt(shown: string, printed: string): string {
  const lines = linesOf(printed).map((line) => line.trimEnd());
  const parts = shown.split(/^…$/m).map((part) => linesOf(part.trim()));
  const kept: string[] = [];
  let next = 0;
  for (const [at, part] of parts.entries()) {
    if (part.length === 0 && parts.length > 1) continue;
    const start = at === 0 ? 0 : closest(lines, part[0], next, next);
    const isLast = at === parts.length - 1;
    const end = isLast ? lines.length - 1 : closest(lines, part[part.length - 1], start, start + part.length - 1);
    if (start > next) kept.push(GAP);
    kept.push(...lines.slice(start, end + 1));
    next = end + 1;
  }
  if (next < lines.length) kept.push(GAP);
  return kept.map((line) => `${line}\n`).join('');
}

export interface Output {
  /** The page's text just before the output: a command, or a sample. */
  before: string;
  shown: string;
  printed: string;
}

/** Fails if a page shows a stale output. With UPDATE_DOCS set, it mends the page instead. */
export function expectCurrent(page: string, outputs: Output[]): void {
  const path = join(root, page);
  for (const { before, shown, printed } of outputs.filter((one) => !agrees(one.shown, one.printed))) {
    const current = excerpt(shown, printed);
    if (process.env.UPDATE_DOCS) {
      const mended = readFileSync(path, 'utf8').replace(before + shown, () => before + current);
      writeFileSync(path, mended);
    } else {
      expect.soft(before + shown, `${page} is stale: run "pnpm --filter autopipe-docs outputs"`).toBe(before + current);
    }
  }
}
