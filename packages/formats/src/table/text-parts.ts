import { AutopipeError, Frame, type Column, type DataType } from '@autopipe/core';
import { blankColumn, inWords, isNumericType, option, phrase, quote, takeColumn } from '@autopipe/core/internal';
import type { Batches } from '../source.js';
import { storedColumn, toStored } from '../typed/values.js';
import type { Files } from './locate.js';
import { absentColumnNotice } from './notices.js';
import type { ReadOptions } from './options.js';
import { surveyParts, type Reading } from './part-survey.js';
import { hivePartitions } from './partitions.js';
import { retyped, wantedTypes } from './retype.js';
import { textReader } from './text-source.js';
import { isGivenAsText } from './typed-source.js';

function commonType(readings: readonly Reading[]): DataType {
  const types = new Set(readings.map(({ column }) => column.type));
  if (types.size === 1) return readings[0].column.type;
  if ([...types].every(isNumericType)) {
    if (!types.has('double')) return 'int64';
    return readings.some(({ hasLongIds }) => hasLongIds) ? 'string' : 'double';
  }
  if (types.size === 2 && types.has('date') && types.has('timestamp')) return 'timestamp';
  return types.has('opaque') || types.has('vector') ? 'opaque' : 'string';
}

function checkHeaders(found: Files, surveys: readonly ReadonlyMap<string, Reading>[]): void {
  const odd = surveys.findIndex((other) => ![...other.keys()].some((name) => surveys[0].has(name)));
  if (odd < 0 || found.format === 'json' || found.format === 'jsonl') return;
  const message = phrase`${found.files[0].name} and ${found.files[odd].name} have no column in common. If the parts have no header, give ${option('header', false)}.`;
  throw new AutopipeError('type-mismatch', message, { file: found.name });
}

/** A folder of CSV, JSON or xlsx files as one table, with one type for each column over all of them. */
export async function* scanTextParts(found: Files, options: ReadOptions): Batches {
  const reader = await textReader(found.format);
  const surveyed = await surveyParts(found.files, reader, options);
  const surveys = surveyed.map(({ readings }) => readings);
  checkHeaders(found, surveys);
  const partitions = hivePartitions(found, isGivenAsText(options));
  const keys = partitions.fields.map(({ name }) => name);
  const names = [...new Set(surveys.flatMap((readings) => [...readings.keys()]))].filter(
    (name) => !keys.includes(name),
  );
  const wanted = wantedTypes([...names, ...keys], options);
  const columns = names.map((name) => {
    const all = surveys.flatMap((readings) => readings.get(name) ?? []);
    const readings = all.some(({ hasValues }) => hasValues) ? all.filter(({ hasValues }) => hasValues) : all;
    const type = wanted.get(name) ?? commonType(readings);
    if (all.length < surveys.length) options.onNotice?.(absentColumnNotice(name, all.length, surveys.length));
    if (type === 'string' && !wanted.has(name) && readings.some(({ column }) => column.type !== type)) {
      const types = inWords([...new Set(readings.map(({ column }) => column.type))]);
      const mixed = `${quote(name)} is read as text, because the files have it as ${types}.`;
      options.onNotice?.({ code: 'mixed-spelling', column: name, message: mixed });
    }
    return { name, type, blank: readings.find(({ column }) => column.type === type)?.column ?? blankColumn(type, 0) };
  });

  async function* parts(): Batches {
    for (const [at, file] of found.files.entries()) {
      const differing = columns.filter(({ name, type }) => (surveys[at].get(name)?.column.type ?? type) !== type);
      const types = Object.fromEntries(differing.map(({ name, type }) => [name, type]));
      const constants = partitions.fields.map(({ name, shape }) =>
        storedColumn(shape, [toStored(shape, partitions.constants[at].get(name))]),
      );
      for await (const batch of reader.scan(await file.bytes(), { ...surveyed[at].options, types })) {
        const repeat = (column: Column, row: number): Column =>
          takeColumn(column, new Int32Array(batch.numRows).fill(row));
        const data = columns.map(
          ({ name, blank }) => [name, batch.has(name) ? batch.column(name) : repeat(blank, -1)] as const,
        );
        yield new Frame([...data, ...keys.map((key, i) => [key, repeat(constants[i], 0)] as const)], batch.numRows);
      }
    }
  }
  yield* retyped(parts(), options);
}
