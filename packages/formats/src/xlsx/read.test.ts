import { readFileSync } from 'node:fs';
import { AutopipeError } from '@autopipe/core';
import fc from 'fast-check';
import { afterEach, expect, it, vi } from 'vitest';
import { reading, seeded } from '../text/reading.fixture.js';

// fixtures/make.py writes these with openpyxl and XlsxWriter, and holds the expected values.
const workbook = (name: string) => readFileSync(new URL(`fixtures/${name}.xlsx`, import.meta.url));
const read = reading('xlsx');

afterEach(() => void vi.unstubAllEnvs());

it.each(['serial', '1904', 'iso'])('reads %s dates, whatever the time zone', async (kind) => {
  vi.stubEnv('TZ', 'America/New_York');
  const { columns, types } = await read(workbook(`dates-${kind}`));
  expect(types).toEqual(['date', 'timestamp', 'string', 'string']);
  expect(columns).toEqual({
    day: [new Date('2024-03-25'), new Date('1999-12-31')],
    at: [new Date('2024-03-25T10:30Z'), new Date('2024-06-02T00:00:01Z')],
    opens: ['09:15:00', '17:00:30'],
    took: ['30:05:00', '00:01:00'],
  });
});

it('finds the table past a cover sheet, a hidden sheet and a title, and leaves its footer', async () => {
  const { columns, warnings, said } = await read(workbook('report'));
  expect(columns).toEqual({
    name: ['Zoë <&> 😀', 'Bob'],
    zip: ['02134', '90210'],
    amount: [1234.5, -20],
    share: [0.25, 0.5],
    paid: [true, false],
    typed: [1.5, 2.25],
    ratio: [0.25, null],
  });
  expect(warnings).toEqual(['other-sheets', 'skipped-rows', 'skipped-rows', 'skipped-rows']);
  expect(said).toContain('"#DIV/0!" as missing (1 time)');
});

it('reads the sheet that is asked for', async () => {
  expect((await read(workbook('report'), { sheet: 'lookup' })).columns).toEqual({ key: ['a'], value: [1] });
  expect((await read(workbook('report'), { sheet: 4 })).columns).toEqual({ x: [], y: [] });
  const message = expect.stringContaining('Did you mean "Later"?');
  await expect(read(workbook('report'), { sheet: 'Latter' })).rejects.toMatchObject({ code: 'not-found', message });
});

it('warns of formulas that were never worked out', async () => {
  expect(await read(workbook('uncomputed'))).toMatchObject({
    columns: { twice: [null, null] },
    warnings: ['uncomputed'],
  });
});

it('gives the same table or a coded error for a damaged file', async () => {
  const { columns } = await read(workbook('dates-serial'));
  const check = async (at: number, change: number) => {
    const bytes = workbook('dates-serial');
    bytes[at % bytes.length] ^= change;
    const result = await read(bytes).catch((error) => error);
    if (!(result instanceof AutopipeError)) expect(result.columns).toEqual(columns);
  };
  await fc.assert(fc.asyncProperty(fc.nat(), fc.integer({ min: 1, max: 255 }), check), seeded);
});
