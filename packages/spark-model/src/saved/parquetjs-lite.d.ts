// The library has no types. These cover what is used of it.
declare module 'parquetjs-lite' {
  export interface FieldOptions {
    readonly type?: string;
    readonly optional?: boolean;
    readonly repeated?: boolean;
    readonly compression?: 'SNAPPY';
    readonly statistics?: boolean;
    readonly fields?: Readonly<Record<string, FieldOptions>>;
  }

  export interface SchemaField {
    readonly name: string;
    readonly path: readonly string[];
    readonly originalType?: string;
    readonly repetitionType: 'REQUIRED' | 'OPTIONAL' | 'REPEATED';
    readonly rLevelMax: number;
    readonly dLevelMax: number;
    readonly fields?: Readonly<Record<string, SchemaField>>;
  }

  export interface Schema {
    readonly fields: Readonly<Record<string, SchemaField>>;
  }

  export interface ColumnData {
    readonly values: unknown[];
    readonly rlevels: number[];
    readonly dlevels: number[];
  }

  /** The rows that await encoding. Both records are keyed by a field's path, joined with commas. */
  export interface RowBuffer {
    readonly rowCount: number;
    readonly pageRowCount: number;
    readonly columnData: Record<string, ColumnData>;
    readonly pages: Record<string, unknown[]>;
  }

  interface Writer {
    rowBuffer: RowBuffer;
    setMetadata(key: string, value: string): void;
    close(): Promise<void>;
  }

  const parquet: {
    ParquetSchema: new (fields: Readonly<Record<string, FieldOptions>>) => Schema;
    ParquetEnvelopeWriter: new (
      schema: Schema,
      write: (bytes: Uint8Array) => void,
      close: () => void,
      offset: number,
      options: { useDataPageV2: boolean; pageIndex: boolean },
    ) => object;
    ParquetWriter: new (schema: Schema, envelope: object, options: object) => Writer;
  };
  export default parquet;
}
