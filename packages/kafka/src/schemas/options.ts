import { unescape } from 'node:querystring';
import { AutopipeError } from '@autopipe/core';
import { option, phrase, type Phrase } from '@autopipe/core/internal';

/** A Schema Registry with Confluent's API. */
export interface SchemaRegistryOptions {
  /** Its `http://` or `https://` address. By default, `SCHEMA_REGISTRY_URL`. */
  readonly url?: string;
  /** A user name or an API key. By default, `SCHEMA_REGISTRY_USERNAME`. */
  readonly username?: string;
  /** By default, `SCHEMA_REGISTRY_PASSWORD`. */
  readonly password?: string;
  /** A bearer token, in place of those. By default, `SCHEMA_REGISTRY_TOKEN`. */
  readonly token?: string;
  /** How the output is written. By default, each output has the format of its record. */
  readonly outputFormat?: 'json' | 'avro' | 'json-schema';
  /** The subject of the output's schema. Default `TO-value`. */
  readonly subject?: string;
}

export interface RegistrySettings extends Pick<SchemaRegistryOptions, 'outputFormat' | 'subject'> {
  /** Without credentials, and with no slash at its end. */
  readonly url: string;
  readonly authorization: string | undefined;
}

const badParam = (message: string | Phrase): AutopipeError =>
  new AutopipeError('bad-param', message, { param: 'schemaRegistry' });

function authorizationOf(options: SchemaRegistryOptions, url: URL): string | undefined {
  const { env } = process;
  const token = options.token ?? env.SCHEMA_REGISTRY_TOKEN?.trim();
  if (token && !/^[!-~]+$/.test(token)) throw badParam("The Schema Registry's token must be ASCII, with no spaces.");
  if (token) return `Bearer ${token}`;
  const username = options.username ?? (unescape(url.username) || env.SCHEMA_REGISTRY_USERNAME);
  const password = options.password ?? (unescape(url.password) || env.SCHEMA_REGISTRY_PASSWORD);
  return username ? `Basic ${Buffer.from(`${username}:${password ?? ''}`).toString('base64')}` : undefined;
}

/** `undefined` if no registry is named. */
export function registrySettings(options: SchemaRegistryOptions = {}): RegistrySettings | undefined {
  const { url: address = process.env.SCHEMA_REGISTRY_URL, outputFormat, subject } = options;
  if (![undefined, 'json', 'avro', 'json-schema'].includes(outputFormat)) {
    throw badParam(phrase`${option('schemaRegistry.outputFormat')} must be json, avro or json-schema.`);
  }
  if (!address) {
    if ((outputFormat ?? 'json') === 'json' && subject === undefined) return undefined;
    throw badParam(phrase`An output with a schema needs ${option('schemaRegistry.url')}.`);
  }
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (!url || !/^https?:$/.test(url.protocol)) {
    throw badParam(phrase`${option('schemaRegistry.url')} must be an http:// or https:// address.`);
  }
  const authorization = authorizationOf(options, url);
  return { url: url.origin + url.pathname.replace(/\/+$/, ''), authorization, outputFormat, subject };
}
