import { posix } from 'node:path';
import { AutopipeError } from '@autopipe/core';
import { messageOf, type Scalar } from '@autopipe/core/internal';
import { limits, pastLimit } from '../text/limits.js';
import { decodeXml, openArchive, type Archive, type XmlVisitor } from './archive.js';
import { builtInFormat, formatOf, numberCell, type CellFormat } from './cell-formats.js';
import { MOST_COLUMNS, MOST_ROWS } from './limits.js';

/** A row's cells. A date is ISO text, an error is its text such as `#DIV/0!`, and an empty cell is `undefined`. */
export type SheetRow = readonly (Scalar | undefined)[];

/** The rows and columns that a merged cell covers, counted from 0. */
export interface Merge {
  readonly top: number;
  readonly left: number;
  readonly bottom: number;
  readonly right: number;
}

export interface SheetCells {
  readonly merges: readonly Merge[];
  readonly rows: readonly SheetRow[];
  /** How many formulas have no saved result. */
  readonly uncomputed: number;
}

export interface Sheet {
  readonly name: string;
  readonly hidden: boolean;
  read(): Promise<SheetCells>;
}

interface Workbook {
  readonly file: string;
  readonly strings: readonly string[];
  readonly formats: readonly CellFormat[];
  readonly from1904: boolean;
}

/** Each related part's id, kind and path. */
async function relations(archive: Archive, part: string): Promise<{ id?: string; kind: string; path: string }[]> {
  const folder = posix.dirname(part);
  const found: { id?: string; kind: string; path: string }[] = [];
  await archive.walk(posix.join(folder, '_rels', `${posix.basename(part)}.rels`), {
    open(name, attributes) {
      if (name !== 'Relationship') return;
      const { Id: id, Type = '', Target = '' } = attributes();
      found.push({ id, kind: posix.basename(Type), path: posix.resolve('/', folder, decodeXml(Target)).slice(1) });
    },
  });
  return found;
}

/** Gathers a text from its runs, without the phonetic guide that Japanese cells carry. */
function richText(): Required<XmlVisitor> & { take(): string } {
  let text = '';
  let isPhonetic = false;
  return {
    open(name) {
      if (name === 'rPh') isPhonetic = true;
    },
    close(name, piece) {
      if (name === 'rPh') isPhonetic = false;
      else if (name === 't' && !isPhonetic) text += piece;
    },
    take() {
      const whole = text.replace(/_x([\da-f]{4})_/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
      text = '';
      return whole;
    },
  };
}

async function readStrings(archive: Archive, path: string): Promise<string[]> {
  const strings: string[] = [];
  const text = richText();
  await archive.walk(path, {
    ...text,
    close: (name, piece) => (name === 'si' ? void strings.push(text.take()) : text.close(name, piece)),
  });
  return strings;
}

async function readFormats(archive: Archive, path: string): Promise<CellFormat[]> {
  const formats: CellFormat[] = [];
  const custom = new Map<number, CellFormat>();
  let section = '';
  await archive.walk(path, {
    open(name, attributes) {
      if (name === 'numFmts' || name === 'cellXfs') section = name;
      const { numFmtId = '0', formatCode = '' } = name === 'numFmt' || name === 'xf' ? attributes() : {};
      if (name === 'numFmt' && section === 'numFmts') custom.set(Number(numFmtId), formatOf(decodeXml(formatCode)));
      if (name === 'xf' && section === 'cellXfs')
        formats.push(custom.get(Number(numFmtId)) ?? builtInFormat(Number(numFmtId)));
    },
    close(name) {
      if (name === section) section = '';
    },
  });
  return formats;
}

/** The column, from 0, of an address such as `AB12`. */
function columnOf(address: string): number {
  let column = 0;
  for (let at = 0; address.charCodeAt(at) >= 65; at++) column = 26 * column + (address.charCodeAt(at) & 31);
  return column - 1;
}

function mergeOf(range: string): Merge {
  const [from, to = from] = range.replaceAll('$', '').split(':');
  const rowOf = (address: string): number => Number(address.replace(/^\D+/, '')) - 1;
  return { top: rowOf(from), left: columnOf(from), bottom: rowOf(to), right: columnOf(to) };
}

function valueOf(type: string, text: string, format: CellFormat, { strings, from1904 }: Workbook): Scalar {
  if (type === 'n') return numberCell(text.trim(), format, from1904);
  if (type === 'b') return text === '1' || text === 'true';
  if (type === 'd') return format === 'date' ? text.replace(/T00:00:00(?:\.0+)?Z?$/, '') : text;
  if (type !== 's') return text;
  if (!(Number(text) in strings)) throw new Error('a cell refers to a text that is not there');
  return strings[Number(text)];
}

async function readCells(archive: Archive, path: string, workbook: Workbook): Promise<SheetCells> {
  const rows: (Scalar | undefined)[][] = [];
  const merges: Merge[] = [];
  const inline = richText();
  let row = -1;
  let column = -1;
  let width = 0;
  let uncomputed = 0;
  let type = 'n';
  let style = 0;
  let saved = '';
  let isFormula = false;
  const put = (value: Scalar): void => {
    if (!(row >= 0 && row < MOST_ROWS && column >= 0 && column < MOST_COLUMNS))
      throw new Error('a cell lies outside the sheet');
    while (rows.length <= row) rows.push([]);
    rows[row][column] = value;
    width = Math.max(width, column + 1);
    if (rows.length * width > limits.sheetCells) {
      throw pastLimit(
        workbook.file,
        'has a sheet that spans more than the limit of 100 million cells. Clear its stray cells, or save it as CSV.',
      );
    }
  };
  await archive.walk(path, {
    open(name, attributes) {
      if (name === 'row') {
        row = Number(attributes().r ?? row + 2) - 1;
        column = -1;
      } else if (name === 'c') {
        const { r, t = 'n', s = '0' } = attributes();
        column = r === undefined ? column + 1 : columnOf(r);
        type = t;
        style = Number(s);
        saved = '';
        isFormula = false;
      } else if (name === 'mergeCell') merges.push(mergeOf(attributes().ref ?? ''));
      else inline.open(name, attributes);
    },
    close(name, text) {
      if (name === 'v') saved = text;
      else if (name === 'f') isFormula = true;
      else if (name === 'is') saved = inline.take();
      else if (name !== 'c') inline.close(name, text);
      else if (saved !== '') put(valueOf(type, saved, workbook.formats[style] ?? 'number', workbook));
      else if (isFormula && type !== 'str') uncomputed++;
    },
  });
  const area = ({ top, left, bottom, right }: Merge): number =>
    Math.max(0, Math.min(bottom + 1, rows.length) - top) * Math.max(1, Math.min(right + 1, width) - left);
  const sound = merges.filter(({ top, left }) => top >= 0 && left >= 0);
  if (sound.reduce((sum, merge) => sum + area(merge), 0) > limits.sheetCells)
    throw new Error('its merged cells overlap');
  return { rows, merges: sound, uncomputed };
}

async function readSheets(bytes: Uint8Array, file: string, signal?: AbortSignal): Promise<Sheet[]> {
  const archive = await openArchive(bytes, file, signal);
  const main = (await relations(archive, '')).find(({ kind }) => kind === 'officeDocument')?.path ?? '';
  if (!main.endsWith('.xml')) throw new Error('it is another kind of document; save it as xlsx or CSV');
  const parts = await relations(archive, main);
  const listed: { name: string; hidden: boolean; path: string }[] = [];
  let from1904 = false;
  await archive.walk(main, {
    open(tag, attributes) {
      if (tag === 'workbookPr') from1904 ||= ['1', 'true'].includes(attributes().date1904 ?? '');
      if (tag !== 'sheet') return;
      const { name = '', state = 'visible', ...others } = attributes();
      const id = Object.entries(others).find(([key]) => key.endsWith(':id'))?.[1];
      const part = parts.find((one) => one.id === id && one.kind === 'worksheet');
      if (part) listed.push({ name: decodeXml(name), hidden: state !== 'visible', path: part.path });
    },
  });
  const read = async <T>(kind: string, reader: (archive: Archive, path: string) => Promise<T[]>): Promise<T[]> => {
    const part = parts.find((one) => one.kind === kind && archive.has(one.path));
    return part ? reader(archive, part.path) : [];
  };
  const workbook = {
    file,
    from1904,
    strings: await read('sharedStrings', readStrings),
    formats: await read('styles', readFormats),
  };
  return listed.map(({ path, ...sheet }) => ({ ...sheet, read: () => readCells(archive, path, workbook) }));
}

/** A workbook's worksheets. Each is read only when it is asked for. */
export async function openWorkbook(bytes: Uint8Array, file: string, signal?: AbortSignal): Promise<Sheet[]> {
  // Both are compound files, not zip archives.
  if (bytes[0] === 0xd0 && bytes[1] === 0xcf) {
    const message = `${file} is an old xls workbook, or has a password. Save it as xlsx without one, or as CSV.`;
    throw new AutopipeError('unsupported', message, { file });
  }
  const explain = (error: unknown): never => {
    if (error instanceof AutopipeError || signal?.aborted) throw error;
    const message = `${file} is damaged, or is not an xlsx workbook: ${messageOf(error).replace(/\.$/, '')}.`;
    throw new AutopipeError('damaged-file', message, { file }, { cause: error });
  };
  const sheets = await readSheets(bytes, file, signal).catch(explain);
  return sheets.map((sheet) => ({ ...sheet, read: () => sheet.read().catch(explain) }));
}
