// Reads and writes messages whose schemas are in a Schema Registry.
import { AutopipeError, type Model, type Prediction, type Row } from '@autopipe/core';
import { messageOf } from '@autopipe/core/internal';
import { parseRecord } from '@autopipe/formats/record';
import type { Message } from '../broker/committed.js';
import type { Batch } from '../loop.js';
import {
  probabilityField,
  rangeFields,
  type OutputOptions,
  type Predictor,
  type RecordOutcome,
} from '../record-scorer.js';
import { AvroReader } from './avro.js';
import type { Codec } from './codec.js';
import { frame, unframe } from './framing.js';
import type { RegistrySettings } from './options.js';
import { avroOutput, jsonSchemaOutput, type AddedFields, type AvroOutput } from './output-schemas.js';
import { Registry, type RegisteredSchema } from './registry.js';

interface InputSchema {
  readonly place: string;
  readonly registered: RegisteredSchema;
  /** Absent for JSON Schema, whose content is plain JSON. */
  readonly avro?: AvroReader;
}

type Scored = Extract<RecordOutcome, { status: 'scored' }>;
type ValueType = NonNullable<ReturnType<AddedFields['get']>>;

/** Far more than a topic has. The limit is for damaged messages, each of which may name another schema. */
const MOST_SCHEMAS = 1000;

async function cached<T>(cache: Map<string, T>, key: string, make: () => Promise<T>): Promise<T> {
  const value = cache.get(key) ?? (await make());
  if (cache.size >= MOST_SCHEMAS) cache.clear();
  cache.set(key, value);
  return value;
}

/** A `Model` has its output, and a `LiveModel` its model. Any other predictor is known only by what it predicts. */
function outputOf(predictor: Predictor): Model['output'] {
  const known = predictor as { output?: Model['output']; model?: Model };
  return known.output ?? known.model?.output;
}

function predictionType(output: Model['output'], value: Prediction['prediction']): ValueType {
  if (output?.classes && (output.classType === 'int32' || output.classType === 'int64')) return 'long';
  if (typeof value === 'bigint') return 'long';
  if (typeof value === 'number') return 'double';
  if (value !== null) return typeof value === 'boolean' ? 'boolean' : 'string';
  if (!output?.classes || output.classType === 'double') return 'double';
  return output.classType === 'boolean' ? 'boolean' : 'string';
}

export class RegistryCodec implements Codec {
  readonly #registry: Registry;
  readonly #format: RegistrySettings['outputFormat'];
  readonly #subject: string;
  readonly #predictor: Predictor;
  readonly #options: OutputOptions;
  readonly #inputs = new Map<string, InputSchema | AutopipeError>();
  readonly #avroOutputs = new Map<string, AvroOutput & { id: number }>();
  readonly #jsonOutputs = new Map<string, number>();
  readonly #origins = new WeakMap<Message, { schema: InputSchema; stored?: Row }>();

  constructor(settings: RegistrySettings, topic: string, predictor: Predictor, options: OutputOptions) {
    this.#registry = new Registry(settings);
    this.#format = settings.outputFormat;
    this.#subject = settings.subject ?? `${topic}-value`;
    this.#predictor = predictor;
    this.#options = options;
  }

  async decode(messages: readonly Message[]): Promise<Batch['records']> {
    const records: Batch['records'][number][] = [];
    for (const message of messages) {
      const framed = unframe(message);
      if (!framed) {
        records.push(message.value);
        continue;
      }
      const schema = await cached(this.#inputs, framed.schema, () => this.#inputSchema(framed.schema));
      records.push(schema instanceof AutopipeError ? schema : this.#record(message, framed.content, schema));
    }
    // A schema that was missing may have been registered by the next batch.
    for (const [place, schema] of this.#inputs) if (schema instanceof AutopipeError) this.#inputs.delete(place);
    return records;
  }

  async encode(messages: readonly Message[], outcomes: RecordOutcome[]): Promise<(Buffer | undefined)[]> {
    const values: (Buffer | undefined)[] = [];
    for (const [at, outcome] of outcomes.entries()) {
      const value = outcome.status === 'scored' ? await this.#value(messages[at], outcome) : undefined;
      if (value instanceof AutopipeError) outcomes[at] = { status: 'rejected', error: value };
      values.push(value instanceof AutopipeError ? undefined : value);
    }
    return values;
  }

  /** An error stands for a schema whose records cannot be read. */
  async #inputSchema(place: string): Promise<InputSchema | AutopipeError> {
    const registered = await this.#registry.schema(place);
    const name = `schema ${place.slice(place.indexOf('/') + 1)}`;
    if (!registered) return new AutopipeError('unknown-schema', `The Schema Registry has no ${name}.`);
    const { schemaType = 'AVRO' } = registered;
    if (schemaType !== 'AVRO' && schemaType !== 'JSON') {
      return new AutopipeError('unsupported', `The ${name} is ${schemaType}, and Autopipe reads Avro and JSON Schema.`);
    }
    const referred = schemaType === 'AVRO' ? await this.#registry.referred(registered) : [];
    try {
      if (schemaType === 'AVRO') return { place, registered, avro: new AvroReader(registered.schema, referred) };
      JSON.parse(registered.schema);
      return { place, registered };
    } catch (error) {
      return new AutopipeError('unknown-schema', `The ${name} cannot be read: ${messageOf(error)}.`);
    }
  }

  #record(message: Message, content: Buffer, schema: InputSchema): Batch['records'][number] {
    try {
      const { row, stored } = schema.avro?.read(content) ?? { row: content };
      if (typeof row !== 'object' || row === null) {
        return new AutopipeError('bad-value', 'The Avro value is no record.');
      }
      this.#origins.set(message, { schema, stored });
      return row;
    } catch (error) {
      return error as AutopipeError;
    }
  }

  #addedFields({ prediction, probabilities }: Prediction): AddedFields {
    const { outputField = 'prediction', interval, probabilities: withProbabilities = true } = this.#options;
    const output = outputOf(this.#predictor);
    const fields = new Map([[outputField, predictionType(output, prediction)]]);
    if (interval !== undefined) for (const name of rangeFields(outputField)) fields.set(name, 'double');
    // A skipped row has no probabilities, but must not make a schema of its own.
    const known = output?.probabilityCol === undefined ? undefined : output.classes;
    const classes = probabilities ? Object.keys(probabilities) : (known ?? []);
    if (withProbabilities) for (const name of classes.toSorted()) fields.set(probabilityField(name), 'double');
    return fields;
  }

  async #value(message: Message, { json, prediction }: Scored): Promise<Buffer | AutopipeError | undefined> {
    const { schema: input, stored } = this.#origins.get(message) ?? {};
    const inputFormat = input?.avro ? 'avro' : 'json-schema';
    const format = this.#format ?? (input ? inputFormat : 'json');
    if (format === 'json') return undefined;
    const added = this.#addedFields(prediction);
    const key = JSON.stringify([input?.place, ...added]);
    if (format === 'json-schema') {
      const id = await cached(this.#jsonOutputs, key, () => {
        const schema = jsonSchemaOutput(this.#options.pass, added, input?.avro ? undefined : input?.registered);
        return this.#registry.register(this.#subject, schema);
      });
      return frame(id, Buffer.from(json));
    }
    const output = parseRecord(json) as Row;
    const passed = Object.keys(output).filter((name) => !added.has(name));
    // JSON's keys come in any order, and each order would be another version of the schema.
    if (!input?.avro) passed.sort();
    const writer = await cached(this.#avroOutputs, key + JSON.stringify(passed), async () => {
      const made = avroOutput(passed, added, input?.avro);
      return { ...made, id: await this.#registry.register(this.#subject, made.schema) };
    });
    try {
      return frame(writer.id, writer.write(output, stored));
    } catch (error) {
      return new AutopipeError('bad-avro', `The output cannot be written as Avro: ${messageOf(error)}.`);
    }
  }
}
