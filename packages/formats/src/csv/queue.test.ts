import { expect, test, vi } from 'vitest';
import { collect } from '../text/reading.fixture.js';
import { inMemory } from '../bytes/bytes.js';
import { ChunkQueue } from './queue.js';
import { scanCsv } from './read.js';

const dialect = { separator: ',', quote: '"', escape: '', lenient: false };

test('a worker parses the chunks that this thread leaves, also in a memory that has grown since it started', async () => {
  const queue = new ChunkQueue({ dialect, modes: ['.', 'text'], needed: 2 }, 1);
  queue.startWorkers();
  for (const rows of [2, 50_000, 3, 1, 7, 200_000, 5]) {
    const scanner = queue.emptyScanner();
    scanner.append(Buffer.from(Array.from({ length: rows }, (_, row) => `${row}.5,t${row % 3}\n`).join('')));
    queue.offer();
    // Nothing is collected yet, so only the worker can have done this.
    await vi.waitFor(() => expect(scanner.column(0).range[1]).toBe(rows - 0.5), { timeout: 60_000, interval: 5 });
    expect((await queue.collect()).report?.rows).toBe(rows);
    expect(scanner.column(0).numbers!.every((value, row) => value === row + 0.5)).toBe(true);
    expect(scanner.column(1).codes!.every((code, row) => code === (row % 3) + 1)).toBe(true);
  }
  await queue.close();
}, 120_000);

test('chunks arrive in order, and the first fault is the one that is reported', async () => {
  const lines = Array.from({ length: 20_000 }, (_, row) => `${row},t${row % 7}`);
  const read = (rows: string[]) =>
    collect(scanCsv(inMemory(Buffer.from(`n,t\n${rows.join('\n')}`)), { threads: 3 }, { chunk: 500, batch: 1e9 }));
  const [frame] = await read(lines);
  expect(frame.toRows().map(({ n, t }) => `${n},${t}`)).toEqual(lines);
  await expect(read(lines.with(19_000, '1,2,3').with(19_100, '1,2,3'))).rejects.toMatchObject({
    details: { row: 19_001 },
  });
});
