import { identifier } from '../statements.js';
import type { Transaction } from './connection.js';

/** A table's name, and its schema if one was given. */
export interface TableName {
  readonly schema?: string;
  readonly table: string;
}

export const qualified = ({ schema, table }: TableName): string =>
  schema === undefined ? identifier(table) : `${identifier(schema)}.${identifier(table)}`;

/** The table or view that a name finds, in the schema where it really is. */
export async function findTable(transaction: Transaction, name: TableName): Promise<TableName | undefined> {
  const { rows } = await transaction.run(
    `SELECT n.nspname FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace WHERE c.oid = to_regclass($1)`,
    [qualified(name)],
  );
  return rows.length === 0 ? undefined : { schema: String(rows[0][0]), table: name.table };
}

/** `a.b` is the table `b` of the schema `a`, if there is such a schema and no table has the whole name. */
export async function parseTableName(transaction: Transaction, name: string): Promise<TableName> {
  const dot = name.indexOf('.');
  if (dot < 1 || (await findTable(transaction, { table: name }))) return { table: name };
  const schema = name.slice(0, dot);
  const { rows } = await transaction.run('SELECT 1 FROM pg_namespace WHERE nspname = $1', [schema]);
  return rows.length === 0 ? { table: name } : { schema, table: name.slice(dot + 1) };
}

/** The user's tables and views, each as `table` would name it. */
export async function listTables(transaction: Transaction): Promise<string[]> {
  const { rows } = await transaction.run(
    `SELECT CASE WHEN pg_table_is_visible(c.oid) THEN c.relname::text ELSE n.nspname || '.' || c.relname END
     FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
     WHERE c.relkind IN ('r', 'v', 'm', 'p', 'f') AND NOT c.relispartition
       AND n.nspname <> 'information_schema' AND n.nspname !~ '^pg_'
     ORDER BY 1`,
  );
  return rows.map(([name]) => String(name));
}

/** A column's type as the server knows it. */
export interface ServerType {
  /** As in `numeric` or `timestamp with time zone`. */
  readonly name: string;
  /** The encoded length or precision, or -1. */
  readonly modifier: number;
  /** For an array, the name of its items' type. */
  readonly item?: string;
}

export async function describeTypes(
  transaction: Transaction,
  fields: readonly { dataTypeID: number; dataTypeModifier: number }[],
): Promise<ServerType[]> {
  const { rows } = await transaction.run(
    `SELECT oid, format_type(oid, NULL), CASE WHEN typinput = 'array_in'::regproc THEN format_type(typelem, NULL) END
     FROM pg_type WHERE oid = ANY ($1::oid[])`,
    [fields.map((field) => field.dataTypeID)],
  );
  const known = new Map(
    rows.map(([oid, name, item]) => [Number(oid), { name: String(name), item: item ?? undefined }]),
  );
  return fields.map((field) => ({ name: 'text', ...known.get(field.dataTypeID), modifier: field.dataTypeModifier }));
}

/** The type as this server writes it in a statement, or `undefined` if it has no such type. */
export async function typeInSql(transaction: Transaction, { name, modifier }: ServerType): Promise<string | undefined> {
  const { rows } = await transaction.run(
    `SELECT format_type(oid, $2) FROM pg_type WHERE oid = to_regtype($1) AND typtype <> 'p'`,
    [name, modifier],
  );
  return rows.at(0)?.[0] ?? undefined;
}
