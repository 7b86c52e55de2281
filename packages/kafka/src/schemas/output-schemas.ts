// The schema of an output: the fields that it passes on, as its input had them, and then the prediction's.
import type { Row } from '@autopipe/core';
import { freeName } from '@autopipe/core/internal';
import { stringifyRecord } from '@autopipe/formats/record';
import { inlineNames, type AvroField, type NamedTypes } from './avro-schema.js';
import { binaryType, type AvroReader } from './avro.js';
import type { RegisteredSchema } from './registry.js';

/** The fields that scoring adds, with their Avro types. Any of them may be null. */
export type AddedFields = ReadonlyMap<string, 'double' | 'long' | 'boolean' | 'string'>;

const TITLE = 'AutopipePrediction';
/** For a field whose input has no Avro type. A list or an object is written as its JSON. */
const ANY_SCALAR = ['null', 'boolean', 'long', 'double', 'string'];

/** Avro's names have only ASCII letters, digits and `_`, so `>50K` is written `_x3E_50K`. */
const avroName = (name: string): string =>
  name.replace(/^\d|\W/gu, (character) => `_x${(character.codePointAt(0) ?? 0).toString(16).toUpperCase()}_`) || '_';

function scalarBranch(value: unknown): object | null {
  if (value === null || value === undefined) return null;
  if (typeof value === 'boolean') return { boolean: value };
  if (typeof value === 'bigint' && BigInt.asIntN(64, value) === value) return { long: value };
  if (typeof value === 'number') return Number.isSafeInteger(value) ? { long: BigInt(value) } : { double: value };
  return { string: typeof value === 'string' ? value : stringifyRecord(value) };
}

export interface AvroOutput {
  readonly schema: RegisteredSchema;
  /** `output` is the output's JSON, parsed. `stored` is its input, if that was Avro. */
  write(output: Row, stored: Row | undefined): Buffer;
}

export function avroOutput(passed: readonly string[], added: AddedFields, input: AvroReader | undefined): AvroOutput {
  const fields: AvroField[] = [];
  const getters: ((output: Row, stored: Row | undefined) => unknown)[] = [];
  const named: NamedTypes = input?.named ?? new Map<string, never>();
  const names = [...passed, ...added.keys()];
  for (const name of names) {
    const type = added.get(name);
    const own = type === undefined ? input?.fields.get(name) : undefined;
    const isTaken = (candidate: string): boolean =>
      candidate !== name && (names.includes(candidate) || fields.some((field) => field.name === candidate));
    const nullable = { name: freeName(avroName(name), isTaken), default: null };
    if (own) {
      fields.push(own);
      getters.push((_, stored) => stored?.[name]);
    } else if (type === undefined) {
      fields.push({ ...nullable, type: ANY_SCALAR });
      getters.push((output) => scalarBranch(output[name]));
    } else {
      fields.push({ ...nullable, type: ['null', type] });
      getters.push((output) => {
        const value = output[name] ?? null;
        if (value === null) return null;
        return { [type]: type === 'long' ? BigInt(value as number) : value };
      });
    }
  }
  // The input may itself be the output of another stream.
  const title = freeName(
    TITLE,
    (candidate) => named.has(candidate) && JSON.stringify(fields).includes(`"${candidate}"`),
  );
  const schema = inlineNames({ type: 'record', name: title, fields }, named);
  const type = binaryType(schema);
  return {
    schema: { schema: JSON.stringify(schema) },
    write: (output, stored) =>
      type.toBuffer(Object.fromEntries(fields.map(({ name }, at) => [name, getters[at](output, stored)]))),
  };
}

const jsonTypes = { double: 'number', long: 'integer', boolean: 'boolean', string: 'string' };

interface JsonSchema {
  readonly $schema?: string;
  readonly properties?: Readonly<Record<string, unknown>>;
  readonly definitions?: unknown;
  readonly $defs?: unknown;
}

/** A reference to anywhere in the input's schema but its definitions would lead elsewhere in the output's. */
const standsAlone = (schema: unknown): boolean =>
  !/"\$ref":"#(?!\/(definitions|\$defs)\/)/.test(JSON.stringify(schema));

/** With `pass`, the fields are known, and any of them may be null. Without, a record may have others. */
export function jsonSchemaOutput(
  pass: readonly string[] | undefined,
  added: AddedFields,
  input: RegisteredSchema | undefined,
): RegisteredSchema {
  const parsed = (JSON.parse(input?.schema ?? 'null') ?? {}) as JsonSchema;
  const { $schema = 'http://json-schema.org/draft-07/schema#', properties: given = {}, definitions, $defs } = parsed;
  const isUsable = standsAlone([given, definitions, $defs]);
  const properties = new Map<string, unknown>();
  for (const name of pass ?? Object.keys(given)) {
    const own = isUsable && Object.hasOwn(given, name) ? given[name] : undefined;
    if (own === undefined) properties.set(name, {});
    else properties.set(name, pass ? { anyOf: [own, { type: 'null' }] } : own);
  }
  for (const [name, type] of added) properties.set(name, { type: [jsonTypes[type], 'null'] });
  const isClosed = pass !== undefined && !pass.some((name) => added.has(name));
  const schema = {
    $schema,
    title: TITLE,
    type: 'object',
    properties: Object.fromEntries(properties),
    additionalProperties: !isClosed,
    definitions: isUsable ? definitions : undefined,
    $defs: isUsable ? $defs : undefined,
  };
  return { schemaType: 'JSON', schema: JSON.stringify(schema), references: input?.references };
}
