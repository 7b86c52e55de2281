// The few calls of Confluent's Schema Registry API that a stream needs.
import { AutopipeError } from '@autopipe/core';
import { messageOf, option, phrase, quote } from '@autopipe/core/internal';
import type { RegistrySettings } from './options.js';

export interface Reference {
  readonly name: string;
  readonly subject: string;
  readonly version: number;
}

export interface RegisteredSchema {
  /** Its text. */
  readonly schema: string;
  /** Absent for Avro. */
  readonly schemaType?: string;
  readonly references?: readonly Reference[];
}

interface Answer {
  readonly status: number;
  readonly body: Partial<RegisteredSchema> & { id?: unknown; error_code?: unknown; message?: unknown };
}

const TIMEOUT_MS = 10_000;
const MEDIA_TYPE = 'application/vnd.schemaregistry.v1+json';
/** The registry's own code for a schema that it does not have, as against a path that it does not have. */
const SCHEMA_NOT_FOUND = 40403;
const LONGEST_REASON = 400;

export class Registry {
  readonly #settings: RegistrySettings;

  constructor(settings: RegistrySettings) {
    this.#settings = settings;
  }

  /** The schema at a place below `/schemas/`, or `undefined` if there is none. */
  async schema(place: string): Promise<RegisteredSchema | undefined> {
    const answer = await this.#call(`schemas/${place}`);
    return answer.body.error_code === SCHEMA_NOT_FOUND ? undefined : this.#schemaIn(answer);
  }

  /** The texts of all that a schema refers to, each after those that it refers to in turn. */
  async referred({ references = [] }: RegisteredSchema, seen = new Set<string>()): Promise<string[]> {
    const texts: string[] = [];
    for (const { subject, version } of references) {
      const path = `subjects/${encodeURIComponent(subject)}/versions/${encodeURIComponent(version)}?deleted=true`;
      if (seen.has(path)) continue;
      seen.add(path);
      const found = this.#schemaIn(await this.#call(path));
      texts.push(...(await this.referred(found, seen)), found.schema);
    }
    return texts;
  }

  /** A schema's id. It is looked up first, so that one that was registered beforehand needs no right to write. */
  async register(subject: string, schema: RegisteredSchema): Promise<number> {
    const path = `subjects/${encodeURIComponent(subject)}`;
    const known = await this.#call(path, schema);
    if (typeof known.body.id === 'number') return known.body.id;
    const made = await this.#call(`${path}/versions`, schema);
    if (typeof made.body.id === 'number') return made.body.id;
    const message = phrase`${this.#refusal(made)} That was for the output's schema under ${quote(subject)}. Register it yourself, or pass another ${option('schemaRegistry.subject')}. The schema: ${schema.schema}`;
    throw new AutopipeError('service-failed', message);
  }

  #schemaIn(answer: Answer): RegisteredSchema {
    if (typeof answer.body.schema === 'string') return answer.body as RegisteredSchema;
    throw new AutopipeError('service-failed', this.#refusal(answer));
  }

  #refusal({ status, body }: Answer): string {
    const registry = `The Schema Registry at ${this.#settings.url}`;
    if (status === 401 || status === 403) {
      return `${registry} answered ${status}. Check SCHEMA_REGISTRY_USERNAME and SCHEMA_REGISTRY_PASSWORD, and that user's rights.`;
    }
    if (typeof body.message !== 'string') {
      return `${registry} answered ${status}, and not as a registry does. Check its address.`;
    }
    return `${registry} answered ${status}: ${body.message.slice(0, LONGEST_REASON).replace(/\.$/, '')}.`;
  }

  /** An outage is a plain error, which the stream outlasts. It must never send records to the dead letters. */
  async #call(path: string, body?: RegisteredSchema): Promise<Answer> {
    const { url, authorization } = this.#settings;
    const headers: Record<string, string> = { accept: `${MEDIA_TYPE}, application/json`, 'content-type': MEDIA_TYPE };
    if (authorization !== undefined) headers.authorization = authorization;
    const request = { method: body ? 'POST' : 'GET', headers, body: body && JSON.stringify(body) };
    let status: number;
    let text: string;
    try {
      const response = await fetch(`${url}/${path}`, { ...request, signal: AbortSignal.timeout(TIMEOUT_MS) });
      status = response.status;
      text = await response.text();
    } catch (error) {
      // With the cause attached, the stream would report only that, and not whose failure it is.
      // eslint-disable-next-line preserve-caught-error
      throw new Error(
        `The Schema Registry at ${url} cannot be reached (${messageOf((error as Error).cause ?? error)}).`,
      );
    }
    if (status >= 500 || status === 408 || status === 429) {
      throw new Error(`The Schema Registry at ${url} answered ${status}.`);
    }
    try {
      return { status, body: (JSON.parse(text) ?? {}) as Answer['body'] };
    } catch {
      return { status, body: {} };
    }
  }
}
