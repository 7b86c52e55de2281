import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import type { CsvOptions } from '../text/options.js';
import { reading } from '../text/reading.fixture.js';

const read = reading('csv');
const clean = 'name,age,city\nZoë,31,Köln\nBob,45,Oslo\nAl,28,Rome\n';
const people = { name: ['Zoë', 'Bob', 'Al'], age: [31, 45, 28], city: ['Köln', 'Oslo', 'Rome'] };
const failure = (code: string, words: string) => ({ code, message: expect.stringContaining(words) });

describe('a file as its owner saved it reads like a clean one', () => {
  it.each<[string, string | Uint8Array, string[]?]>([
    ['a byte-order mark', `\ufeff${clean}`],
    ['UTF-16LE', iconv.encode(`\ufeff${clean}`, 'utf-16le')],
    ['UTF-16BE without a mark', iconv.encode(clean, 'utf-16be')],
    ['Windows-1252', iconv.encode(clean, 'windows-1252'), ['encoding-guess']],
    ['gzip', gzipSync(clean)],
    ['semicolons', clean.replaceAll(',', ';')],
    ['tabs', clean.replaceAll(',', '\t')],
    ['pipes', clean.replaceAll(',', '|')],
    ['a sep= line', `sep=^\r\n${clean.replaceAll(',', '^')}`],
    ['CRLF', clean.replaceAll('\n', '\r\n')],
    ['CR', clean.replaceAll('\n', '\r')],
    ['no last line break', clean.trim()],
    ['blank rows at the end', `${clean}\n,,\n\n`],
    ['a blank row inside', clean.replace('Bob', ' \n,,\nBob'), ['skipped-rows']],
    ['padding', clean.replaceAll(',', ' , ')],
    ['quotes everywhere', clean.replace(/[^,\n]+/g, ' "$&"')],
    ['trailing separators', clean.replaceAll('\n', ',\n')],
    ['separators that trail only the data', clean.replace(/(?<!city)\n/g, ',\n')],
    ['decomposed accents', clean.normalize('NFD')],
    ['a title', `Staff list, 2024\n\n${clean}`, ['skipped-rows']],
    ['a title padded by a spreadsheet', `Staff,,\n,,\n${clean}`, ['skipped-rows']],
    ['export details', `Report: staff\nExported:,2024-03-25\n${clean}`, ['skipped-rows']],
    ['comments', `# staff\n# by age, name, city, country\n${clean}`, ['skipped-rows']],
    ['a repeated header', clean.replace('Al,', 'name,age,city\r\nAl,'), ['skipped-rows']],
    ['a totals row', `${clean}Total,104,\n`, ['skipped-rows']],
    ['footnotes', `${clean}\nSource: payroll\n1.,Ages are in years.\n`, ['skipped-rows']],
  ])('%s', async (_, text, warnings = []) => {
    const result = await read(text);
    expect(result.columns).toEqual(people);
    expect(result.warnings).toEqual(warnings);
  });
});

describe('encodings', () => {
  it.each([
    ['windows-1252', 'Preis 5 € – “gut”'],
    ['windows-1250', 'Łódź, Wrocław i Białystok'.replace(',', '')],
    ['windows-1251', 'Москва столица России и крупнейший город страны'],
    ['shift_jis', '東京は日本の首都であり、とても大きな都市です'],
    ['gbk', '北京是中国的首都，也是一个很大的城市'],
    ['euc-kr', '서울은 대한민국의 수도이며 가장 큰 도시이다'],
    ['windows-1251', 'Юлия Жуйкоф'],
    ['windows-1251', 'Иван Петров Анна'],
    ['euc-kr', '곽범석 엄태웅'],
    ['gbk', '郑桂芳 薛秀娟'],
    ['big5', '郭雅婷 許志豪'],
    ['shift_jis', '斎藤 渡辺'],
    ['windows-1253', 'Η Αθήνα είναι η πρωτεύουσα και η μεγαλύτερη πόλη της Ελλάδας'],
  ])('tells %s', async (encoding, text) => {
    expect((await read(iconv.encode(`id,text\n1,${text}\n`, encoding))).columns.text).toEqual([text]);
  });

  it('starts again when the first accent comes late', async () => {
    const { columns, said } = await read(iconv.encode(`id,city\n${'1,Oslo\n'.repeat(200_000)}2,Köln\n`, 'latin1'));
    expect(columns.city.at(-1)).toBe('Köln');
    expect(said).toContain('line 200002');
  });

  it('refuses a mix of encodings until it is told which to use', async () => {
    const mixed = Buffer.concat([Buffer.from(clean), Buffer.from('René,50,Nice\n', 'latin1')]);
    await expect(read(mixed)).rejects.toMatchObject(failure('bad-encoding', 'line 5'));
    const forced = await read(mixed, { encoding: 'utf-8' });
    expect([forced.columns.name[3], forced.warnings]).toEqual(['Ren\ufffd', ['encoding-guess']]);
  });
});

describe('headers', () => {
  it.each<[string, string, string[], number, CsvOptions?]>([
    ['none', '1,a\n2,b\n', ['_c0', '_c1'], 2],
    ['none, among words', 'red,big\nblue,big\nred,small\n', ['_c0', '_c1'], 3],
    ['none, with a sparse first row', '1,,,\n2,3,4,5\n', ['_c0', '_c1', '_c2', '_c3'], 2],
    ['below details as wide as it', 'Firm:,Acme\nDate:,2024-01-01\nid,v\n1,2\n', ['id', 'v'], 1],
    ['below a title as wide as it', 'Prices\n\nprice\n1\n2\n', ['price'], 2],
    ['alone', 'a,b\n', ['a', 'b'], 0],
    ['years', 'land,2019,2020\nDE,5,6\nFR,7,8\n', ['land', '2019', '2020'], 2],
    ['empty and repeated names', ',a,a,a_2\n0,1,2,3\n', ['_c0', 'a', 'a_2_2', 'a_2'], 1],
    ['groups above names', ',Size,,Cost\nid,w,h,net\n1,2,3,4\n', ['id', 'Size w', 'Size h', 'Cost net'], 1],
    ['units below names', 'name,w,h\n,cm,cm\nbox,2,3\nbag,4,5\n', ['name', 'w', 'h'], 2],
    ['names over two rows', 'Unit,Total\nprice,cost\n1,2\n', ['Unit price', 'Total cost'], 1],
    ['a word in the first row', 'name,age\nBob,unknown\nAl,3\nJo,4\n', ['name', 'age'], 3],
    ['R row numbers', '"x","y"\n"1",5,6\n"2",7,8\n', ['_c0', 'x', 'y'], 2],
    ['told to be there', '1,2\n3,4\n', ['1', '2'], 1, { header: true }],
    ['told to be absent', 'a,b\n3,4\n', ['_c0', '_c1'], 2, { header: false }],
    ['told where', 'x,y\na,b\nc,d\n1,2\nz,z\n', ['a c', 'b d'], 1, { skipRows: 1, header: 2, skipFooter: 1 }],
  ])('%s', async (_, text, names, rows, options) => {
    const { frame } = await read(text, options);
    expect([frame.names, frame.numRows]).toEqual([names, rows]);
  });

  it('warns where the header may be a row with gaps', async () => {
    expect((await read('Bob,\nAl,31\nJo,32\n')).warnings).toEqual(['header-guess']);
    expect((await read(',name\n0,Al\n1,Jo\n')).warnings).toEqual([]);
  });

  it('treats __proto__ and constructor as ordinary names', async () => {
    const { frame } = await read('__proto__,constructor\n1,__proto__\n', {
      types: JSON.parse('{"__proto__":"double"}'),
    });
    expect(frame.schema).toEqual([
      { name: '__proto__', type: 'double' },
      { name: 'constructor', type: 'string' },
    ]);
    expect(Object.entries(frame.row(0))).toEqual([
      ['__proto__', 1],
      ['constructor', '__proto__'],
    ]);
  });
});

describe('rows', () => {
  it('fills short rows, and says so', async () => {
    const { columns, said } = await read('a,b,c\n1,2,3\n4\n5,6,7\n');
    expect(columns).toEqual({ a: [1, 4, 5], b: [2, null, 6], c: [3, null, 7] });
    expect(said).toContain('from row 2');
  });

  it.each(['Bob,,', 'Ann Lee,,', 'Total,5,Paris', '17,,'])('keeps %s as a last row', async (last) => {
    expect((await read(`${clean}${last}\n`)).frame.numRows).toBe(4);
  });

  it.each<[string, unknown[]]>([
    ['x\n1\n\n3\n\n', [1, null, 3]],
    ['x\n1,5\n2,25\n', [1.5, 2.25]],
    ['x\nSmith, Jo\nLee, Al\n', ['Smith, Jo', 'Lee, Al']],
  ])('reads the one column of %j', async (text, x) => expect((await read(text)).columns).toEqual({ x }));

  it('points out that spaces may separate the fields', async () => {
    expect((await read('x y\n1 2\n3 4\n')).warnings).toEqual(['one-column']);
    expect((await read('x y\n1 2\n3 4\n', { separator: ' ' })).columns).toEqual({ x: [1, 3], y: [2, 4] });
  });

  it('reads quotes that Spark escapes, inch marks, and paths that end in a backslash', async () => {
    expect((await read('a,b\n"say \\"hi\\", ok",1\n')).columns.a).toEqual(['say "hi", ok']);
    expect((await read('a,b\n5" nail,1\n7" nail,2\n')).columns.a).toEqual(['5" nail', '7" nail']);
    expect((await read('a,b\n"C:\\",1\n"D:\\",2\n')).columns.a).toEqual(['C:\\', 'D:\\']);
  });

  it.each([
    ['', 'no-rows', 'is empty'],
    ['\n \n', 'no-rows', 'is empty'],
    ['a,b\n1,2\n3,4,5\n', 'bad-csv', 'Row 2'],
    ['a,b\n1,2\n3,"x\n4,5\n', 'bad-csv', 'never closed'],
    ['a,b\n1,"x\n2,y\n3,"z"\n', 'bad-csv', 'quote: "none"'],
    ['\x02\x03\x04\x05\x00\x07', 'bad-encoding', 'does not seem to be text'],
  ])('refuses %j', async (text, code, words) => {
    await expect(read(text)).rejects.toMatchObject(failure(code, words));
  });
});

describe('limits', () => {
  it('refuses too many columns, too long a row, cut gzip and a gzip bomb', async () => {
    await expect(read(`${'a,'.repeat(100_001)}\n`)).rejects.toMatchObject(failure('limit-exceeded', '100,000 columns'));
    const long = Buffer.concat([Buffer.from(clean + 'a,1,b\n'.repeat(30)), Buffer.alloc(70 * 2 ** 20, 'x')]);
    await expect(read(long, { threads: 1 })).rejects.toMatchObject(failure('limit-exceeded', '64 MB'));
    await expect(read(gzipSync(clean).subarray(0, 30))).rejects.toMatchObject({ code: 'damaged-file' });
    const spaces = gzipSync(Buffer.from(`${' '.repeat(2 ** 22)}\n`));
    const bomb = Buffer.concat([gzipSync(clean + 'a,1,b\n'.repeat(30)), ...Array(100).fill(spaces)]);
    await expect(read(bomb, { threads: 1 })).rejects.toMatchObject(failure('limit-exceeded', '800-fold'));
  });
});
