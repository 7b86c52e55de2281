import { AutopipeError } from '@autopipe/core';
import { messageOf, parseAddress, sourceName } from '@autopipe/core/internal';
import pg from 'pg';

const CONNECT_TIMEOUT_MS = 20_000;

/** Every value comes as the server's own text, whatever parsers the application has given the driver. */
const asText = { getTypeParser: () => (text: string) => text } as unknown as pg.CustomTypesConfig;

/** The forms of text that `values.ts` reads. The time zone stays, since the user's query may depend on it. */
const TEXT_FORMS = `SELECT set_config('DateStyle', 'ISO', true), set_config('IntervalStyle', 'postgres', true),
  set_config('extra_float_digits', '3', true), set_config('bytea_output', 'hex', true)`;

export type TextRow = (string | null)[];

/** One transaction on a connection of its own. */
export interface Transaction {
  /** The database's address without its login. */
  readonly name: string;
  /** Runs one statement. Several in one text are refused. */
  run(statement: string, values?: unknown[]): Promise<pg.QueryArrayResult<TextRow>>;
  /** Closes the connection, which undoes whatever was not committed. */
  close(): Promise<void>;
}

function reasonOf(error: unknown): string {
  // Node tries each of a host's addresses, and reports them together with no message.
  if (error instanceof AggregateError) return reasonOf(error.errors[0]);
  const { detail, hint } = error as Partial<pg.DatabaseError>;
  const message = messageOf(error);
  if (message.includes('password must be a')) return 'it wants a password. Put it in PGPASSWORD, or in the address.';
  // Only a dependent object's detail is kept. Others repeat rows.
  const more = (error as Partial<pg.DatabaseError>).code === '2BP01' ? detail : hint;
  return [message, more].flatMap((text) => (text ? text.replace(/\.?$/, '.') : [])).join(' ');
}

export async function begin(
  address: string,
  access: 'READ ONLY' | 'READ WRITE',
  signal?: AbortSignal,
): Promise<Transaction> {
  const name = sourceName(address);
  if (!parseAddress(address)) {
    const message = `The database's address is not valid. Write it as postgres://USER:PASSWORD@HOST:PORT/DATABASE, with any / ? # or @ in the password percent-encoded, or put the password in PGPASSWORD.`;
    throw new AutopipeError('bad-param', message);
  }
  signal?.throwIfAborted();
  let client: pg.Client | undefined;
  const stop = (): void => void client?.end();
  async function close(): Promise<void> {
    signal?.removeEventListener('abort', stop);
    await client?.end();
  }

  // A driver's error may hold the address, so none is kept as a cause.
  async function run(text: string, values: unknown[] = []): Promise<pg.QueryArrayResult<TextRow>> {
    signal?.throwIfAborted();
    const statement = { text, values, rowMode: 'array', types: asText, queryMode: 'extended' } as const;
    try {
      return await (client as pg.Client).query<TextRow>(statement);
    } catch (error) {
      signal?.throwIfAborted();
      throw new AutopipeError('database-failed', `${name}: ${reasonOf(error)}`, { file: name });
    }
  }

  try {
    client = new pg.Client({
      connectionString: address,
      connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
      fallback_application_name: 'autopipe',
    });
    // A connection that is lost between two statements fails the next one.
    client.on('error', () => undefined);
    signal?.addEventListener('abort', stop);
    await client.connect();
    await run(`BEGIN ${access}`);
    await run(TEXT_FORMS);
    return { name, run, close };
  } catch (error) {
    await close();
    signal?.throwIfAborted();
    if (error instanceof AutopipeError) throw error;
    throw new AutopipeError('database-failed', `Cannot connect to ${name}: ${reasonOf(error)}`, { file: name });
  }
}
