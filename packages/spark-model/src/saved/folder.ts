// Reads the parts of a folder that Spark saved.
import { AutopipeError } from '@autopipe/core';
import { messageOf } from '@autopipe/core/internal';
import * as z from 'zod';

/** A folder's files, by their paths within it. */
export type Files = ReadonlyMap<string, Uint8Array>;

/** The Autopipe model that an exported folder was made from. */
export const OWN_FILE = 'model.autopipe';

const paramMap = z.record(z.string(), z.unknown());

const metadataSchema = z.looseObject({
  class: z.string(),
  sparkVersion: z.string(),
  uid: z.string(),
  paramMap,
  defaultParamMap: paramMap.default({}),
});

export type Metadata = z.output<typeof metadataSchema>;

/** Paths come from a listing and are only looked up in it, so no name in a model can lead outside its folder. */
export class SavedFolder {
  /** Where it is, for messages. */
  readonly place: string;
  readonly names: readonly string[];
  readonly read: (name: string) => Promise<Uint8Array>;

  constructor(place: string, names: readonly string[], read: (name: string) => Promise<Uint8Array>) {
    this.place = place;
    this.names = names;
    this.read = read;
  }

  static of(files: Files): SavedFolder {
    return new SavedFolder('The saved stage', [...files.keys()].sort(), (name) =>
      Promise.resolve(files.get(name) as Uint8Array),
    );
  }

  below(path: string): SavedFolder {
    const names = this.names.filter((name) => name.startsWith(`${path}/`)).map((name) => name.slice(path.length + 1));
    return new SavedFolder(`${this.place}/${path}`, names, (name) => this.read(`${path}/${name}`));
  }

  damaged(problem: string, cause?: unknown): AutopipeError {
    return new AutopipeError('damaged-model', `${this.place} is damaged: ${problem}`, { file: this.place }, { cause });
  }

  /** The files of one part, without Hadoop's markers and checksums. */
  parts(part: string): string[] {
    return this.below(part)
      .names.filter((name) => !/^[._]|\//.test(name))
      .map((name) => `${part}/${name}`);
  }

  check<Schema extends z.ZodType>(schema: Schema, value: unknown, what: string): z.output<Schema> {
    const { data, error } = schema.safeParse(value, { jitless: true });
    if (!error) return data;
    const [{ path, message }] = error.issues;
    throw this.damaged(
      `its ${what} is not as Spark writes it${path.length > 0 ? `, at ${path.join('.')}` : ''}. ${message}.`,
    );
  }

  /** A 64-bit seed is rounded here. Nothing that predicts depends on one. */
  async metadata(): Promise<Metadata> {
    for (const name of this.parts('metadata')) {
      const [line] = new TextDecoder().decode(await this.read(name)).split('\n', 1);
      if (line !== '') {
        return this.check(metadataSchema, await this.#decode(name, () => JSON.parse(line) as unknown), 'metadata');
      }
    }
    throw this.damaged('it has no metadata.');
  }

  /** The rows of a table, from all its files. */
  async table<Row extends z.ZodType>(part: string, row: Row): Promise<z.output<Row>[]> {
    const { decodeTable } = await import('./read-table.js');
    const files = await Promise.all(
      this.parts(part).map(async (name) => {
        const bytes = await this.read(name);
        return this.#decode(name, () => decodeTable(bytes));
      }),
    );
    const rows = files.flat();
    if (rows.length === 0) throw this.damaged(`its ${part} table is missing or empty.`);
    return this.check(z.array(row), rows, `${part} table`);
  }

  /** The one row of `data`. */
  async row<Row extends z.ZodType>(row: Row): Promise<z.output<Row>> {
    return (await this.table('data', row))[0];
  }

  async #decode<T>(name: string, decode: () => T | Promise<T>): Promise<T> {
    try {
      return await decode();
    } catch (error) {
      throw this.damaged(`${name} cannot be read (${messageOf(error)}).`, error);
    }
  }
}
