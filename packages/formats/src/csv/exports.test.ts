// Files as statistics offices, databases and pivot tables export them. The contents are made up.
import { Frame } from '@autopipe/core';
import { withoutStrays } from '@autopipe/core/internal';
import { describe, expect, test } from 'vitest';
import { readCsv } from '../csv.js';
import { encoded } from '../table/bytes.fixture.js';
import { reading } from '../text/reading.fixture.js';

const read = reading();
const lines = (...all: string[]) => `${all.join('\n')}\n`;

describe("a statistics office's export", () => {
  test('with padded titles, three header rows, commas in its text and a footer', async () => {
    const { columns } = await read(
      lines(
        'Tabelle: 1-07',
        'Räder (Erhebung;;;',
        'der Orte): Land, Stichtag,;;;',
        'Bauart;;;',
        ';Orte;Bestand;Bestand',
        ';;Art 1, neu;Art 2, alt',
        ';Anzahl;Prozent;Prozent',
        '01.01.2005;621;12,6;.',
        '01.01.2006;793;-;4,5',
        '01.01.2007;811;7,1;3,0',
        '__________',
        '"Orte:\nOhne Inseln, ohne Seen."',
        '© Amt, 2024',
      ),
    );
    expect(columns).toEqual({
      _c0: [new Date('2005-01-01'), new Date('2006-01-01'), new Date('2007-01-01')],
      'Orte Anzahl': [621, 793, 811],
      'Bestand Art 1, neu Prozent': [12.6, null, 7.1],
      'Bestand Art 2, alt Prozent': [null, 4.5, 3],
    });
  });

  test.each([
    ['numbered notes', ['', '"Footnotes:"', '1;"Rounded, in thousands."', '2;"Adjusted."']],
    [
      'a note that holds the separator',
      ['', 'Notas:', '1) Provisional; ver método.', '', 'Fuente: ', 'Instituto, 2024'],
    ],
    ['one line of source', ['"Bron: Voorbeeld"']],
  ])('that ends in %s', async (_, footer) => {
    const { columns } = await read(
      lines('place;men;women', 'North;1,5;2', 'South, East;2,5;3', 'West;3,5;9', ...footer),
    );
    expect(columns).toEqual({ place: ['North', 'South, East', 'West'], men: [1.5, 2.5, 3.5], women: [2, 3, 9] });
  });

  test('of words alone, below a title with a comma', async () => {
    const { columns } = await read(
      lines('Places, May', 'name;town;kind', 'Roe, A;Graz;x', 'Doe, B;Linz;y', 'Poe, C;Wien;z'),
    );
    expect(columns.town).toEqual(['Graz', 'Linz', 'Wien']);
  });

  test('a record below a heading of notes keeps both as data', async () => {
    expect((await read(lines('name,n', 'a,1', 'Notes:,', 'b,2'))).columns.n).toEqual([1, null, 2]);
  });
});

describe('one column', () => {
  test.each([
    [lines('a~b', '1~x', '2~y'), 'separator: "~"'],
    [lines('"a,b,c"', '"1,x,3"', '"4,y,6"'), 'quotes around whole lines'],
  ])('that is full of a separator is refused: %j', async (text, advice) => {
    await expect(read(text)).rejects.toMatchObject({
      code: 'bad-csv',
      message: expect.stringContaining(advice) as string,
    });
    expect((await read(text, { separator: 'none' })).frame.names).toHaveLength(1);
  });

  test.each([
    [['Roe, A', 'Doe, B', 'Poe, C']],
    [['a;b', 'c', 'd;e;f']],
    [['https://a.test', 'https://b.test', 'https://c.test']],
  ])('of %j stays one', async (values) =>
    expect((await read(lines('value', ...values))).columns).toEqual({ value: values }),
  );
});

describe('single quotes', () => {
  test.each([
    [lines('id,name', "1,'Graz'", "2,'Porto'"), ['Graz', 'Porto']],
    [lines("'id','name'", "'1','Graz, AT'", "'2','O''Brien'"), ['Graz, AT', "O'Brien"]],
    [lines('id;name', "1;'O\\'Brien'", "2;'Porto'"), ["O'Brien", 'Porto']],
    [lines('id,name', "1,'Graz, AT'", '2,Porto', '3,Leeds'), ['Graz, AT', 'Porto', 'Leeds']],
    [
      lines('id,name', "1,'Tis so", "2,'Heroes'", "3,Rock 'n' roll", "4,Boys'"),
      ["'Tis so", "'Heroes'", "Rock 'n' roll", "Boys'"],
    ],
    [lines('id,name', `1,"['a', 'b']"`, `2,"['c', 'd', 'e']"`), ["['a', 'b']", "['c', 'd', 'e']"]],
  ])('%j', async (text, names) => expect((await read(text)).columns.name).toEqual(names));

  test('beside double quotes are kept, with a warning', async () => {
    expect((await read(lines('id,name', "1,'Graz'", `2,"O'Brien"`, "3,'Porto'"))).warnings).toEqual(['stray-quote']);
  });

  test('that are part of a value come back from our own CSV', async () => {
    const rows = [{ id: 1, name: "'Graz'" }];
    expect((await read(await encoded(Frame.fromRows(rows), 'csv'))).frame.toRows()).toEqual(rows);
  });
});

test.each([
  [lines('state,2024', 'A,-29.6', 'B,-14.6'), ['state', '2024']],
  [lines('state,2024', 'A,1500', 'B,30000'), ['state', '2024']],
  [lines('state,2024,2020,2022', 'A,1,2,3', 'B,2,4,5'), ['state', '2024', '2020', '2022']],
  [lines('group,10,50', 'A,0.5,0.25', 'B,0.4,0.2', 'C,0.3,0.1'), ['group', '10', '50']],
  [lines('Al,1999', 'Bo,2001', 'Cy,1987'), ['_c0', '_c1']],
  [lines('<DATE>\t<OPEN>', '2024-01-02\t1.5'), ['<DATE>', '<OPEN>']],
])('the header of %j', async (text, names) => expect((await read(text)).frame.names).toEqual(names));

test('durations stay text, which a model reads as seconds', async () => {
  const { frame, types } = await read(lines('wait', '0 days 10:00:00', '3 days 18:00:00'));
  expect(types).toEqual(['string']);
  expect(withoutStrays(frame.column('wait'))?.column).toMatchObject({ values: Float64Array.of(36_000, 324_000) });
});

test('each cause is told once, however many columns it holds for', async () => {
  const names = Array.from({ length: 12 }, (_, at) => `c${at}`);
  const row = (value: string) => names.map(() => value).join(';');
  const { said, warnings } = await read(
    lines(names.join(';'), row('1,5'), row('2,5'), row('3,5'), row('K7'), row('4,5')),
  );
  expect(warnings).toEqual(['stray-text']);
  expect(said).toMatch(/"c0" holds numbers but for 1 value.* The same goes for "c1", .*"c8" and 3 more columns\./);
});

test.each([
  ['\n<!DOCTYPE html><html><body>Sign in</body></html>', 'a web page'],
  ['\ufeff<table><tr><td>1</td></tr></table>', 'a web page'],
  ['<rows>\n <row a="1"/>\n</rows>', 'an XML document'],
  ['version https://git-lfs.github.com/spec/v1\noid sha256:1\n', 'a Git LFS pointer'],
  ['%PDF-1.7\n', 'a PDF'],
  [`a.csv${'\0'.repeat(252)}ustar\0`, 'a tar archive'],
])('%j is refused by name', async (text, kind) => {
  await expect(read(text)).rejects.toThrow(`is ${kind}`);
  await expect(readCsv(Buffer.from(text))).rejects.toThrow(`is ${kind}`);
});

test('an unknown binary file is not taken for text', async () => {
  await expect(read(`xyz${'\0\0\0\0ab'.repeat(20)}`)).rejects.toThrow('does not seem to be text');
});

test("a number with two readings takes the one in the model's range, with a warning", async () => {
  const fieldOf = (min: number, max: number) =>
    ({ fields: [{ name: 'x', type: 'double', extent: { min, max } }] }) as const;
  const text = lines('k;x', 'a;62.500', 'b;18.250');
  expect(await read(text, fieldOf(9000, 90_000))).toMatchObject({
    columns: { x: [62_500, 18_250] },
    warnings: ['ambiguous-number'],
  });
  expect((await read(text, fieldOf(0, 100))).columns.x).toEqual([62.5, 18.25]);
});
