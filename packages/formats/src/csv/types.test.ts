import { Frame, type InputField } from '@autopipe/core';
import { conform, withoutStrays } from '@autopipe/core/internal';
import { describe, expect, it } from 'vitest';
import { readCsv } from '../csv.js';
import type { CsvOptions } from '../text/options.js';
import { collect, fileOf, inPieces, reading } from '../text/reading.fixture.js';
import { readTable } from '../../dist/index.js';
import { scanCsv } from './read.js';

const read = reading('csv');
const table = (cells: string[], separator = ',') =>
  ['x', ...cells]
    .map((cell, row) => `${row === 0 ? 'id' : row}${separator}${cell.includes(separator) ? `"${cell}"` : cell}\n`)
    .join('');
const day = (iso: string) => new Date(iso);

describe('one type for a whole column', () => {
  it.each<[string[], string, unknown[]?, string[]?]>([
    [['02134', '90210', '00501'], 'string'],
    [['0x1F', '0x2A'], 'string'],
    [['Room 12', 'Room 7'], 'string'],
    [['+4930123456', '+4940123456'], 'string'],
    [['192.168.100.200', '10.100.100.100'], 'string'],
    [['DE', 'NA', 'ZA'], 'string'],
    [['yes', 'no'], 'string'],
    [['0', '1', '3+', '2', '3+'], 'string'],
    [['18446744073709551615', '1'], 'string'],
    [['31', 'NA', ' ', '?'], 'int32', [31, null, null, null]],
    [['-2147483648', '2147483647'], 'int32', [-(2 ** 31), 2 ** 31 - 1]],
    [['-2147483648', '2147483648'], 'int64', [-(2n ** 31n), 2n ** 31n]],
    [['9007199254740993', '9007199254740992'], 'int64', [9007199254740993n, 9007199254740992n]],
    [['1', '2.0', '1e3', 'inf'], 'double', [1, 2, 1000, Infinity]],
    [['1.234', '5.678'], 'double', [1.234, 5.678]],
    [['1.234', '2,5'], 'double', [1234, 2.5]],
    [['1,234', '1,234,567'], 'int32', [1234, 1234567]],
    [['1,234', '12'], 'int32', [1234, 12], ['ambiguous-number']],
    [['$1,200.50', '($3.00)', '0'], 'double', [1200.5, -3, 0]],
    [['12%', '7.3%'], 'double', [0.12, 0.073]],
    [['TRUE', 'false', 'NA'], 'boolean', [true, false, null]],
    [['25/03/2024', '02/06/2024'], 'date', [day('2024-03-25'), day('2024-06-02')]],
    [['03/25/2024', '02/06/2024'], 'date', [day('2024-03-25'), day('2024-02-06')]],
    [['01/02/2024', '03/04/2024'], 'date', [day('2024-01-02'), day('2024-03-04')], ['ambiguous-date']],
    [['2024-03-25', '2024-03-25 10:00+02:00'], 'timestamp', [day('2024-03-25'), day('2024-03-25T08:00Z')]],
    [['01/01/2023', '01/01/2024'], 'date', [day('2023-01-01'), day('2024-01-01')]],
    [['25/03/24', '02/06/24'], 'date', [day('2024-03-25'), day('2024-06-02')]],
    [['24/03/25', '24/06/02'], 'date', [day('2025-03-24'), day('2002-06-24')], ['ambiguous-date']],
    [['25/03/65'], 'date', [day('2065-03-25')], ['ambiguous-date']],
    [['25/03/2024', '03/25/2024'], 'string', undefined, ['mixed-spelling']],
    [['1.5', '2,5'], 'string', undefined, ['mixed-spelling']],
    [['$5', '€6'], 'string', undefined, ['mixed-spelling']],
    [['5%', '0.06'], 'string', undefined, ['mixed-spelling']],
    [['0.5', '9007199254740993'], 'string', undefined, ['mixed-spelling']],
    [['1.50', '2.00', 'K7'], 'string', undefined, ['stray-text']],
    [['12 kg', '7.5 kg'], 'string', undefined, ['stray-text']],
  ])('%j is %s', async (cells, type, values = cells, warnings = []) => {
    const result = await read(table(cells));
    expect([result.types[1], result.columns.x, result.warnings]).toEqual([type, values, warnings]);
  });

  it('takes NA among words as missing only where the file uses it so, and never among codes', async () => {
    const { columns } = await read('age,land,sex\n31,DE,MALE\nNA,NA,NA\n40,ZA,FEMALE\n');
    expect(columns).toEqual({ age: [31, null, 40], land: ['DE', 'NA', 'ZA'], sex: ['MALE', null, 'FEMALE'] });
    expect((await read('age,alley\n31,NA\n,Paved\n')).columns.alley).toEqual(['NA', 'Paved']);
  });

  it('lets the other columns settle a mark', async () => {
    expect(await read('a;b\n1.234;2,5\n')).toMatchObject({ columns: { a: [1234] }, warnings: [] });
    expect(await read('a;b\n1.234;2.5\n12;1\n')).toMatchObject({ columns: { a: [1.234, 12] }, warnings: [] });
  });

  it('loses nothing to a word after 5,000 integers, and gives its row', async () => {
    const cells = [...Array.from({ length: 5000 }, (_, at) => String(at)), 'K7'];
    const { frame, columns, said } = await read(table(cells));
    expect(columns.x).toEqual(cells);
    expect(said).toContain('"K7" in row 5001');
    expect(withoutStrays(frame.column('x'))).toMatchObject({ count: 1, row: 5001, column: { type: 'double' } });
    const forced = await read(table(cells), { types: { X: 'int32' } });
    expect([forced.columns.x.slice(-2), forced.warnings]).toEqual([[4999, null], ['unparsed']]);
    expect(forced.said).toContain('"K7" in row 5001');
  });

  it('points out numbers that may be dates, and scores them as dates once told', async () => {
    const text = 'OrderDate,salary\n45376,45000\n45377,38000\n';
    expect(await read(text)).toMatchObject({ columns: { OrderDate: [45376, 45377] }, warnings: ['ambiguous-date'] });
    const { spelling } = (await read(text, { types: { OrderDate: 'date' } })).frame.column('OrderDate').attributes!;
    const fields = [{ name: 'OrderDate', type: 'date', spelling }] as const;
    expect(conform((await read(text, { fields })).frame, fields).frame.values('OrderDate')[0]).toEqual(
      day('2024-03-25'),
    );
  });

  it('records the spelling', async () => {
    const { frame } = await read('a;b;c\n1.234,5 €;25.03.2024;x\nNA;;y\n');
    expect(frame.data.map(([, column]) => column.attributes?.spelling)).toEqual([
      { decimal: ',', thousands: '.', unit: '€', missing: ['NA'] },
      { dateOrder: 'dmy' },
      { trim: true },
    ]);
  });
});

describe('overrides', () => {
  it.each<[CsvOptions, string[], unknown[]]>([
    [{ decimal: ',' }, ['1.234', '5'], [1234, 5]],
    [{ dateOrder: 'dmy' }, ['01/02/2024'], [day('2024-02-01')]],
    [{ missing: ['-999', 'gone'] }, ['1', '-999', 'gone'], [1, null, null]],
    [{ types: { x: 'string' } }, ['1.50', 'NA'], ['1.50', 'NA']],
    [{ types: { x: 'int32' } }, ['007', '12.0'], [7, 12]],
    [{ types: { x: 'boolean' } }, ['1', 'no'], [true, false]],
    [{ types: { x: 'date' } }, ['45376', '20240325', '1711324800', '1711324800000'], Array(4).fill(day('2024-03-25'))],
    [{ types: { x: 'timestamp' } }, ['45376.4375'], [day('2024-03-25T10:30Z')]],
    [{ infer: false }, [' 1 ', ''], ['1', null]],
    [{ infer: false, cleanUp: false }, [' 1 ', ''], [' 1 ', '']],
    [{ quote: 'none' }, ['"a', 'b"'], ['"a', 'b"']],
    [
      {
        schema: [
          { name: 'n', type: 'int32' },
          { name: 'x', type: 'int64' },
        ],
      },
      ['1'],
      [1n],
    ],
  ])('%j', async (options, cells, values) => {
    expect(await read(table(cells), options)).toMatchObject({ columns: { x: values }, warnings: [] });
  });

  it.each([
    { types: { y: 'double' } },
    { types: { x: 'float' } },
    { separator: '::' },
    { encoding: 'klingon' },
    { skipRows: -1 },
    { schema: [] },
  ])('refuses %j', (options) =>
    expect(read(table(['1']), options as CsvOptions)).rejects.toMatchObject({
      code: expect.stringMatching(/bad-param|missing-column/),
    }),
  );
});

describe("with a model's fields", () => {
  const fields: InputField[] = [
    { name: 'Zip Code', type: 'string', spelling: { trim: true } },
    { name: 'when', type: 'date', spelling: { dateOrder: 'dmy' } },
    { name: 'amount', type: 'double', spelling: { decimal: ',', thousands: '.' } },
  ];

  it('reads a small file by the saved types and spelling, whatever the case of its header', async () => {
    const result = await read('ZIP_CODE,When,amount\n90210,02/06/2024,1.234\n', { fields });
    expect(result.columns).toEqual({ ZIP_CODE: ['90210'], When: [day('2024-06-02')], amount: [1234] });
    expect(result.warnings).toEqual([]);
  });

  it.each([
    ['whole numbers', true, ';', 53_100, ['respelled']],
    ['fractions', false, ';', 53.1, ['ambiguous-number']],
    ['whole numbers', true, ',', 53.1, []],
  ])('reads 53.100 after training on %s (%s), between %s', async (_, whole, separator, income, warnings) => {
    const result = await read(`income${separator}n\n53.100${separator}1\n`, {
      fields: [{ name: 'income', type: 'double', whole }],
    });
    expect([result.columns.income, result.warnings]).toEqual([[income], warnings]);
  });

  it("reads a spreadsheet's serial days as the dates that the model expects, and says so", async () => {
    const { frame, warnings } = await read('zip code,when,amount\n1,45376,2\n', { fields });
    expect([conform(frame, fields).frame.values('when'), warnings]).toEqual([[day('2024-03-25')], ['respelled']]);
  });

  it('detects another spelling from the whole file, whichever batch a row is in', async () => {
    const text = `zip code,when,amount\n${'1,02/06/2024,1.234\n'.repeat(50)}1,03/25/2024,2.5\n1,soon,K7\n`;
    const batches = await collect(scanCsv(fileOf(text), { fields, threads: 1 }, { chunk: 64, batch: 64 }));
    const scored = Frame.concat(batches.map((batch) => conform(batch, fields).frame));
    expect(batches.length).toBeGreaterThan(5);
    expect(scored.row(0)).toEqual({ 'Zip Code': '1', when: day('2024-02-06'), amount: 1.234 });
    expect(batches.at(-1)!.toRows().at(-1)).toMatchObject({ when: 'soon', amount: 'K7' });
  });

  it('changes nothing in the other columns that could not be changed back', async () => {
    const { columns, warnings } = await read(
      'amount,a,b,c,d,e\n1,01/02/2024,NA,5%,2024-03-25 10:00+02:00,-7\n1,,3,,,8\n',
      { fields },
    );
    expect(Object.values(columns).map(([first]) => first)).toEqual([
      1,
      '01/02/2024',
      'NA',
      '5%',
      '2024-03-25 10:00+02:00',
      -7,
    ]);
    expect(warnings).toEqual([]);
  });
});

describe('large files', () => {
  const rows = 700_000;
  const text = Buffer.from(
    `id,late,note,amount\n${Array.from({ length: rows }, (_, at) => `${at},${at === rows - 1 ? 'K7' : '1.50'},"line\n${at % 7} of a note that fills the file",${at}.25\n`).join('')}`,
  );
  const digest = (frame: Frame) => ({
    types: frame.schema.map(({ type }) => type),
    rows: frame.numRows,
    inOrder: frame.values('amount').every((amount, at) => amount === at + 0.25),
    ends: [frame.row(0), frame.row(rows - 1)],
  });
  const expected = {
    types: ['int32', 'string', 'string', 'double'],
    rows,
    inOrder: true,
    ends: [
      { id: 0, late: '1.50', note: 'line\n0 of a note that fills the file', amount: 0.25 },
      { id: rows - 1, late: 'K7', note: 'line\n6 of a note that fills the file', amount: rows - 0.75 },
    ],
  };

  it('reads on worker threads, from the built package', async () => {
    expect(text.length).toBeGreaterThan(32 * 2 ** 20);
    expect(digest(await readTable(text, { format: 'csv', threads: 2 }))).toEqual(expected);
  });

  it('scans a stream in batches that have the types of whole columns', async () => {
    const batches = await collect(scanCsv(inPieces(text, 65_536), { threads: 1 }));
    expect(Math.max(...batches.map(({ numRows }) => numRows))).toBeLessThan(rows / 3);
    expect(digest(Frame.concat(batches))).toEqual(expected);
  });

  it('stops on abort', async () => {
    await expect(readCsv(text, { signal: AbortSignal.abort() })).rejects.toMatchObject({ name: 'AbortError' });
  });
});
