import { isUtf8 } from 'node:buffer';
import { Frame, type Column, type Notice, type OpaqueColumn, type StringColumn } from '@autopipe/core';
import { quote } from '@autopipe/core/internal';
import { utf8 } from '#platform';
import { columnType, DOUBLE_DIGITS, type ShapedField } from './shape.js';
import { isSparkVector, vectorColumn, vectorSize, type SparkVector } from './spark-vector.js';
import { storedColumn, storedValues } from './values.js';

/** Some columns' best type depends on their values. A survey sees all of them, and then converts each batch alike. */
interface Survey {
  see(column: Column): void;
  convert(column: Column): Column;
  notice?(): Notice | undefined;
}

const present = (column: Column): unknown[] => storedValues(column as OpaqueColumn).filter((value) => value !== null);

const mapped = (column: Column, kind: 'int64' | 'double' | 'string', map: (value: never) => unknown): Column =>
  storedColumn(
    { kind },
    storedValues(column as StringColumn).map((value) => (value === null ? null : map(value as never))),
  );

function fitsDouble(text: string): boolean {
  const plain = text.includes('.') ? text.replace(/\.?0*$/, '') : text;
  return plain.replace(/^[-0.]+|\./g, '').replace(/0+$/, '').length <= DOUBLE_DIGITS || String(Number(plain)) === plain;
}

/** Spark's default decimal has 38 digits, and mostly holds prices. */
function wideDecimals(name: string, whole: boolean): Survey {
  const fits = whole ? (text: string) => BigInt.asIntN(64, BigInt(text)) === BigInt(text) : fitsDouble;
  let tooWide: string | undefined;
  return {
    see: (column) => void (tooWide ??= (column as StringColumn).dictionary.find((text) => !fits(text))),
    convert: (column) =>
      tooWide ? column : whole ? mapped(column, 'int64', BigInt) : mapped(column, 'double', Number),
    notice() {
      if (!tooWide) return undefined;
      const why = `${quote(name)} is read as text, because a number would not keep ${tooWide} exact.`;
      return { code: 'wide-decimal', column: name, message: `${why} Give it the type double to round it.` };
    },
  };
}

function undeclaredText(): Survey {
  const isControl = (byte: number): boolean => byte < 9 || (byte > 13 && byte < 32);
  let isText = true;
  return {
    see(column) {
      isText &&= (present(column) as Uint8Array[]).every((bytes) => isUtf8(bytes) && !bytes.some(isControl));
    },
    convert: (column) => (isText ? mapped(column, 'string', utf8) : column),
  };
}

function sparkVectors(name: string): Survey {
  const sizes = new Set<number>();
  let sparse = false;
  const isEven = (): boolean => sizes.size === 1 && !sizes.has(NaN);
  const message = `${quote(name)} does not hold vectors of one size, so it is carried along but cannot be modelled.`;
  return {
    see(column) {
      for (const vector of present(column) as SparkVector[]) {
        if (sizes.size < 2) sizes.add(vectorSize(vector));
        sparse ||= vector.type === 0;
      }
    },
    convert: (column) => (isEven() ? vectorColumn(column as OpaqueColumn, [...sizes][0], sparse) : column),
    notice: () => (isEven() || sizes.size === 0 ? undefined : { code: 'uneven-vectors', column: name, message }),
  };
}

function surveyFor({ name, shape }: ShapedField): Survey | undefined {
  if (shape.kind === 'decimal' && columnType(shape) === 'string') return wideDecimals(name, shape.scale <= 0);
  if (shape.kind === 'bytes' && shape.maybeText) return undeclaredText();
  return isSparkVector(shape) ? sparkVectors(name) : undefined;
}

function surveysFor(fields: readonly ShapedField[]): Map<string, Survey> {
  const surveys = new Map<string, Survey>();
  for (const field of fields) {
    const survey = surveyFor(field);
    if (survey) surveys.set(field.name, survey);
  }
  return surveys;
}

const converted = (surveys: Map<string, Survey>, { data, numRows }: Frame): Frame =>
  new Frame(
    data.map(([name, column]) => [name, surveys.get(name)?.convert(column) ?? column]),
    numRows,
  );

/** Refines the types of `fields` by a pass over the few columns that need one. Returns what to do with each batch. */
export async function refineTypes(
  fields: readonly ShapedField[],
  scan: (names: string[]) => AsyncIterable<Frame>,
  onNotice?: (notice: Notice) => void,
): Promise<(batch: Frame) => Frame> {
  const surveys = surveysFor(fields);
  if (surveys.size === 0) return (batch) => batch;
  for await (const batch of scan([...surveys.keys()]))
    surveys.forEach((survey, name) => survey.see(batch.column(name)));
  for (const survey of surveys.values()) {
    const notice = survey.notice?.();
    if (notice) onNotice?.(notice);
  }
  return (batch) => converted(surveys, batch);
}

/** The same, for a table that is all in one frame. */
export function refineFrame(fields: readonly ShapedField[], frame: Frame): Frame {
  const surveys = surveysFor(fields);
  surveys.forEach((survey, name) => survey.see(frame.column(name)));
  return converted(surveys, frame);
}
