import { Readable } from 'node:stream';
import { Frame } from '@autopipe/core';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { readCsv } from '../csv.js';
import { encoded } from '../table/bytes.fixture.js';
import { frames, seeded } from '../text/reading.fixture.js';
import type { CsvWriteOptions } from './write.js';

const written = async (frame: Frame, options?: CsvWriteOptions) => String(await encoded(frame, 'csv', options));

it('reads back what it writes', async () => {
  const check = async (frame: Frame, separator: string) => {
    const back = await readCsv(await encoded(Readable.from([frame, frame]), 'csv', { separator }), {
      schema: frame.schema,
      cleanUp: false,
    });
    expect(back.toRows()).toEqual([...frame.toRows(), ...frame.toRows()]);
  };
  await fc.assert(fc.asyncProperty(frames, fc.constantFrom(',', ';', '\t'), check), seeded);
});

it('writes numbers as String does', async () => {
  const decimals = fc
    .tuple(fc.integer({ min: -(2 ** 50), max: 2 ** 50 }), fc.nat(16))
    .map(([digits, places]) => digits / 10 ** places);
  const short = fc.tuple(fc.integer(), fc.nat(8)).map(([digits, places]) => digits / 10 ** places);
  const x = Float64Array.from(fc.sample(fc.oneof(decimals, short, fc.double()), { seed: 7, numRuns: 30_000 }));
  expect(await written(Frame.fromColumns({ x }), { header: false })).toBe(`${Array.from(x, String).join('\n')}\n`);
});

it('writes values that repeat as it writes them once', async () => {
  const frame = Frame.fromColumns(
    { s: ['é,', null, '=x'], b: [true, null, false], d: ['2024-03-25', null, '2024-02-29'] },
    { d: 'date' },
  );
  const once = await written(frame, { header: false });
  expect(once).toBe(`"é,",true,2024-03-25\n"",,\n'=x,false,2024-02-29\n`);
  expect(await written(Frame.concat(Array(1000).fill(frame)), { header: false })).toBe(once.repeat(1000));
});

it('guards text that a spreadsheet would run, leaves numbers alone, and reads both back', async () => {
  const frame = Frame.fromColumns({ '=name': ['=1+1', '+49', '-', '@x', "'=q", "'tis"], n: [-1, -2.5, 3, 4, 5, 6] });
  const text = await written(frame);
  expect(text).toBe("'=name,n\n'=1+1,-1\n'+49,-2.5\n'-,3\n'@x,4\n''=q,5\n'tis,6\n");
  expect((await readCsv(Buffer.from(text))).toRows()).toEqual(frame.toRows());
  expect(await written(frame.take(1), { guardFormulas: false })).toBe('=name,n\n=1+1,-1\n');
});

it('leaves the numbers alone in a column that has a stray word', async () => {
  const text = 'id,x\n1,-1.5\n2,-2\n3,=K7\n';
  expect(await written(await readCsv(Buffer.from(text)))).toBe(text.replace('=', "'="));
});

it.each([{ a: [null, 1, null] }, { a: [null, 1, null], b: [null, 2, null] }])(
  'keeps rows of gaps in %j',
  async (columns) => {
    const frame = Frame.fromColumns(columns);
    expect((await readCsv(Buffer.from(await written(frame)))).toRows()).toEqual(frame.toRows());
  },
);

it('writes nested values as JSON, and text longer than its buffer', async () => {
  const long = 'é'.repeat(400_000);
  const frame = Frame.fromRows([{ o: { id: 2n ** 60n, bytes: Uint8Array.of(1, 2) }, v: [1, 2], long }]);
  expect(await written(frame)).toBe(`o,v,long\n"{""id"":1152921504606846976,""bytes"":""AQI=""}","[1,2]",${long}\n`);
});
