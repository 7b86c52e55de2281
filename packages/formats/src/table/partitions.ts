import { AutopipeError } from '@autopipe/core';
import type { Shape, ShapedField } from '../typed/shape.js';
import { fromText } from '../typed/values.js';
import type { Files } from './locate.js';

/** Undoes `%XX`, and leaves alone a `%` that starts no escape. */
export const unescapePath = (text: string): string =>
  text.replace(/(%[0-9a-f]{2})+/gi, (run) => Buffer.from(run.replaceAll('%', ''), 'hex').toString());

const isInteger = (bits: number) => (text: string) =>
  /^(0|-?[1-9]\d*)$/.test(text) && BigInt.asIntN(bits, BigInt(text)) === BigInt(text);
const isDate = (text: string): boolean =>
  /^\d{4}-\d\d-\d\d$/.test(text) && new Date(text).toJSON()?.slice(0, 10) === text;

// Unlike Spark, this keeps `00501` as text.
const kinds = [
  ['int32', isInteger(32)],
  ['int64', isInteger(64)],
  ['double', (text: string) => /^-?(0|[1-9]\d{0,14})(\.\d+(E-?\d+)?)?$/i.test(text)],
  ['boolean', (text: string) => text === 'true' || text === 'false'],
  ['date', isDate],
  [
    'timestamp',
    (text: string) => isDate(text.slice(0, 10)) && /^.{10}[ T]([01]\d|2[0-3])(:[0-5]\d){2}(\.\d+)?Z?$/.test(text),
  ],
] as const;

function pairsIn(relative: string): Map<string, string | null> {
  const pairs = relative
    .split('/')
    .slice(0, -1)
    .map((folder) => /^([^=]+)=(.*)$/s.exec(folder));
  return new Map(
    pairs
      .filter((pair) => pair !== null)
      .map(([, key, value]) => [
        unescapePath(key),
        value === '__HIVE_DEFAULT_PARTITION__' ? null : unescapePath(value),
      ]),
  );
}

/** The columns that folders named `key=value` stand for, and each file's values. `asText` names those not to infer. */
export function hivePartitions(
  { name, files }: Files,
  asText: (column: string) => boolean,
): { fields: ShapedField[]; constants: Map<string, unknown>[] } {
  const pairs = files.map(({ relative }) => pairsIn(relative));
  const keys = [...pairs[0].keys()];
  const odd = pairs.findIndex((other) => other.size !== keys.length || keys.some((key) => !other.has(key)));
  if (odd >= 0) {
    const message = `${files[0].relative} and ${files[odd].relative} in ${name} are not partitioned by the same columns.`;
    throw new AutopipeError('unsupported', message, { file: name });
  }
  const fields = keys.map((key) => {
    const texts = pairs.flatMap((pair) => pair.get(key) ?? []);
    const kind = texts.length > 0 && !asText(key) ? kinds.find(([, fits]) => texts.every(fits))?.[0] : undefined;
    return { name: key, shape: { kind: kind ?? 'string' } satisfies Shape };
  });
  const valueOf = (shape: Shape, text?: string | null): unknown =>
    typeof text === 'string' ? fromText(shape, text) : null;
  const constants = pairs.map(
    (pair) => new Map(fields.map(({ name, shape }) => [name, valueOf(shape, pair.get(name))])),
  );
  return { fields, constants };
}
