import { AutopipeError, type Frame } from '@autopipe/core';
import { type Bytes } from '../bytes/bytes.js';
import { checkTextOptions, finishFrame } from '../text/columns.js';
import { Draft } from '../text/draft.js';
import { withText } from '../text/encoding.js';
import { unguardFormula } from '../text/formulas.js';
import { checkSheetOptions } from '../text/header.js';
import type { CsvOptions } from '../text/options.js';
import { CHUNK_BYTES, parseChunks } from './chunks.js';
import { putColumn, survey, type Survey } from './survey.js';

/** How many bytes are parsed at once, and about how many make a batch. */
export interface Sizes {
  readonly chunk: number;
  readonly batch: number;
}

async function surveyBytes(bytes: Bytes, options: CsvOptions, { chunk, batch }: Sizes): Promise<Survey> {
  const { result, notices } = await withText(bytes, options.encoding, (text) => survey(text, options, batch, chunk));
  for (const notice of [...notices, ...result.notices]) options.onNotice?.(notice);
  return result;
}

/** Reads the file again for the columns whose cells the survey could not keep. */
async function* framesOf({ file, rows, columns }: Survey, batchBytes: number): AsyncIterable<Frame> {
  const modes = columns.map(({ mode, draft }) => (draft ? 'skip' : mode));
  const start = (): Draft[] => columns.map(({ name, draft }) => draft ?? new Draft(name));
  let drafts = start();
  let firstRow = 0;
  let end = 0;
  let bytes = 0;
  let expected = batchBytes === Infinity ? rows : 0;
  const finish = (): Frame => {
    const settled = columns.flatMap((column, at) => (column.mode === 'skip' ? [] : [{ ...column, draft: drafts[at] }]));
    return finishFrame(settled, end - firstRow, { onNotice: file.options.onNotice, firstRow, restore: unguardFormula });
  };
  if (modes.every((mode) => mode === 'skip')) end = rows;
  else {
    const isBatched = columns.every(({ draft }) => !draft);
    for await (const { scanner, report } of parseChunks(file, modes)) {
      if (isBatched && bytes >= batchBytes && report.rows > 0) {
        yield finish();
        drafts = start();
        expected = Math.ceil(1.05 * (end - firstRow));
        firstRow = end;
        bytes = 0;
      }
      modes.forEach(
        (mode, at) => mode === 'skip' || putColumn(drafts[at], scanner.column(at), end - firstRow, expected),
      );
      end += report.rows;
      // Short rows take more room as columns than as text.
      bytes += Math.max(scanner.length, 4 * report.rows * modes.length);
    }
  }
  if (end !== rows) {
    throw new AutopipeError('io-failed', `${file.text.name} changed while it was being read.`, {
      file: file.text.name,
    });
  }
  yield finish();
}

export async function* scanInSizes(bytes: Bytes, options: CsvOptions, sizes: Sizes): AsyncIterable<Frame> {
  checkTextOptions(options);
  checkSheetOptions(options);
  yield* framesOf(await surveyBytes(bytes, options, sizes), sizes.batch);
}

/** Reads CSV in batches of bounded size. A large file is read twice, so that types come from whole columns. */
export const scanCsv = (bytes: Bytes, options: CsvOptions = {}): AsyncIterable<Frame> =>
  scanInSizes(bytes, options, { chunk: CHUNK_BYTES, batch: 8 * CHUNK_BYTES });

/** Reads CSV, working out its encoding, dialect, header and types. */
export async function readCsv(bytes: Bytes, options: CsvOptions = {}): Promise<Frame> {
  const frames: Frame[] = [];
  for await (const frame of scanInSizes(bytes, options, { chunk: CHUNK_BYTES, batch: Infinity })) frames.push(frame);
  return frames[0];
}
