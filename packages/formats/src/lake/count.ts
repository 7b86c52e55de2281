import * as z from 'zod';

/** A size or a count in a table's metadata. JSON gives it as a number, and Avro and Parquet as a bigint. */
export const count = z.union([z.number(), z.bigint().transform(Number)]);
