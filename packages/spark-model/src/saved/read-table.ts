import { parquetMetadata, parquetReadObjects } from 'hyparquet';

/** A Parquet file's rows. A map becomes an object, whose keys are text. */
export async function decodeTable(bytes: Uint8Array): Promise<unknown[]> {
  const file = new Uint8Array(bytes).buffer;
  const metadata = parquetMetadata(file);
  const isBuiltIn = metadata.row_groups.every(({ columns }) =>
    columns.every(({ meta_data: column }) => column?.codec === 'SNAPPY' || column?.codec === 'UNCOMPRESSED'),
  );
  const compressors = isBuiltIn ? undefined : (await import('hyparquet-compressors')).compressors;
  return parquetReadObjects({ file, metadata, compressors });
}
