import type { DataType } from '@autopipe/sdk';
import { counted, version } from '@autopipe/sdk/internal';
import type { InputFacts } from '@autopipe/sdk/internal/serving';
import type { ModelAnswer } from './model-answer.js';

type Schema = Readonly<Record<string, unknown>>;

const jsonTypes: Record<DataType, { type?: string; format?: string }> = {
  int32: { type: 'integer', format: 'int32' },
  int64: { type: 'integer', format: 'int64' },
  double: { type: 'number', format: 'double' },
  boolean: { type: 'boolean' },
  string: { type: 'string' },
  date: { type: 'string', format: 'date' },
  timestamp: { type: 'string', format: 'date-time' },
  vector: { type: 'array' },
  opaque: {},
};

const text = { type: 'string' };
const number = { type: 'number' };
const ref = (name: string): Schema => ({ $ref: `#/components/schemas/${name}` });
const listOf = (items: Schema): Schema => ({ type: 'array', items });
const object = (properties: Schema, required = Object.keys(properties)): Schema => ({
  type: 'object',
  properties,
  required,
});
const json = (description: string, schema: Schema): Schema => ({
  description,
  content: { 'application/json': { schema } },
});
const plain = (description: string): Schema => ({ description, content: { 'text/plain': { schema: text } } });
const numbersFor = (names: readonly string[]): Schema =>
  object(Object.fromEntries(names.map((name) => [name, number])));

function orNull(dataType: DataType): Schema {
  const { type, format } = jsonTypes[dataType];
  return type === undefined ? {} : { type: [type, 'null'], format };
}

/** Levels are examples and no `enum`, since a model scores categories that it has not seen. */
const inputSchema = ({ type, size, levels, example }: InputFacts): Schema => ({
  ...orNull(type),
  ...(type === 'vector' && { items: number, minItems: size, maxItems: size }),
  examples: levels?.slice(0, 20) ?? [example],
});

function schemasOf(
  { inputs, classes, classType = 'string', probabilities, ranges }: ModelAnswer,
  allRequired: boolean,
): Schema {
  const names = inputs.map(({ name }) => name);
  const fields = Object.fromEntries(inputs.map((input) => [input.name, inputSchema(input)]));
  const tensor = {
    anyOf: [
      listOf({ anyOf: [ref('Record'), { type: 'array' }] }),
      { type: 'object', description: 'A list of values for each input.' },
    ],
  };
  return {
    Record: {
      ...object(fields, allRequired ? names : []),
      description: 'One row. null is a missing value, and other fields are ignored.',
    },
    Value: {
      ...orNull(classes ? classType : 'double'),
      ...(classes && classType === 'string' && { enum: [...classes, null] }),
      description: 'null if a stage skips the row.',
    },
    Prediction: object(
      {
        prediction: ref('Value'),
        ...(probabilities && { probabilities: numbersFor(classes ?? []) }),
        ...(ranges && { prediction_low: orNull('double'), prediction_high: orNull('double') }),
        notices: listOf(object({ code: text, column: text, value: {}, message: text })),
        contributions: ref('Contributions'),
      },
      ['prediction'],
    ),
    Contributions: {
      ...object({
        ...(classes && { class: text }),
        scale: { enum: ['value', 'log', 'logOdds', 'probability'] },
        base: number,
        raw: number,
        columns: numbersFor(names),
      }),
      type: ['object', 'null'],
      description: 'raw is base plus all of columns.',
    },
    Invocation: {
      oneOf: [
        object({ dataframe_records: listOf(ref('Record')) }),
        object({ dataframe_split: object({ columns: listOf(text), data: listOf({ type: 'array' }) }, ['data']) }),
        object({ instances: tensor }),
        object({ inputs: tensor }),
      ],
    },
    Error: object({ error_code: text, code: text, message: text, row: { type: 'integer', minimum: 1 }, field: text }, [
      'error_code',
      'code',
      'message',
    ]),
  };
}

/** The OpenAPI 3.1 document of the server, for the model in use. */
export function openApiDocument(
  model: ModelAnswer,
  { secured, allRequired }: { secured: boolean; allRequired: boolean },
): object {
  const { maxBodyBytes, maxRows, timeoutSeconds } = model.limits;
  const example = Object.fromEntries(model.inputs.map((input) => [input.name, input.example]));
  const failure = (description: string): Schema => json(description, ref('Error'));
  const unauthorized = secured ? { 401: failure('The token is missing or wrong.') } : {};
  const scoring = (operationId: string, summary: string, schema: Schema, body: unknown, answer: Schema): Schema => ({
    operationId,
    summary,
    requestBody: {
      required: true,
      content: { 'application/json': { schema, example: body }, 'text/csv': { schema: text } },
    },
    responses: {
      200: json('One prediction for each row, in order.', answer),
      400: failure('The body or a record is not valid.'),
      ...unauthorized,
      408: failure(`The request took over ${counted(timeoutSeconds, 'second')} to arrive, or to be scored.`),
      413: failure(`The request has over ${counted(maxBodyBytes, 'byte')} or ${counted(maxRows, 'row')}.`),
      415: failure('The body is not JSON or CSV in UTF-8.'),
      503: failure('The server holds as much as it can. Send the request again after Retry-After seconds.'),
    },
  });
  const get = (operationId: string, summary: string, responses: Schema, isOpen = false): Schema => ({
    get: {
      operationId,
      summary,
      responses: { ...responses, ...(!isOpen && unauthorized) },
      ...(isOpen && secured && { security: [] }),
    },
  });
  const health = { 200: { description: 'The server is ready.' }, 503: failure('The server is stopping.') };
  const query = (name: string, schema: Schema, description: string): Schema => ({
    name,
    in: 'query',
    schema,
    description,
  });
  const level = { ...number, exclusiveMinimum: 0, exclusiveMaximum: 1 };
  const interval = model.ranges ? [query('interval', level, 'Adds a range that holds this share of true values.')] : [];
  const parameters = [
    ...interval,
    query('contributions', { type: 'boolean', default: false }, 'Adds what each input contributes.'),
    ...(model.classes
      ? [query('class', { ...text, enum: model.classes }, 'The class that contributions speak for.')]
      : []),
    query('drift', { type: 'boolean', default: true }, 'Whether the rows count towards drift.'),
  ];
  const predictions = (item: string): Schema => object({ predictions: listOf(ref(item)) });
  return {
    openapi: '3.1.0',
    info: { title: `Predicts ${model.target ?? 'a value'}`, version, description: model.uri },
    ...(secured && { security: [{ bearer: [] }] }),
    paths: {
      '/predict': {
        post: {
          ...scoring(
            'predict',
            'Scores one record, or a list of them.',
            { oneOf: [ref('Record'), listOf(ref('Record'))] },
            example,
            { oneOf: [ref('Prediction'), predictions('Prediction')] },
          ),
          parameters,
        },
      },
      '/invocations': {
        post: {
          ...scoring(
            'invocations',
            "Scores rows as MLflow's scoring server does.",
            ref('Invocation'),
            { dataframe_records: [example] },
            model.ranges ? { anyOf: [predictions('Value'), predictions('Prediction')] } : predictions('Value'),
          ),
          parameters: interval,
        },
      },
      '/model': get('model', 'The model in use.', {
        200: json('Its inputs, output, scores and origin, and the limits.', { type: 'object' }),
      }),
      '/drift': get('drift', 'The latest rows against the training data.', {
        200: json('A drift report.', { type: 'object' }),
        404: failure('The model has no baseline.'),
      }),
      '/metrics': get('metrics', 'Metrics for Prometheus.', { 200: plain('The metrics.') }),
      '/ping': get('ping', 'A health check.', health, true),
      '/health': get('health', 'A health check.', health, true),
      '/version': get('version', "Autopipe's version.", { 200: plain('The version.') }, true),
    },
    components: {
      schemas: schemasOf(model, allRequired),
      ...(secured && { securitySchemes: { bearer: { type: 'http', scheme: 'bearer' } } }),
    },
  };
}
