import { crc32, deflateRawSync } from 'node:zlib';

const words = (bytes: 2 | 4, ...values: number[]) =>
  Buffer.from((bytes === 2 ? Uint16Array : Uint32Array).from(values).buffer);

/** A zip archive of deflated files. */
export function zipOf(files: Record<string, string | Uint8Array>): Buffer {
  let body = Buffer.alloc(0);
  let directory = Buffer.alloc(0);
  for (const [name, content] of Object.entries(files)) {
    const packed = deflateRawSync(content);
    const facts = [
      words(2, 20, 0, 8, 0, 0),
      words(4, crc32(content), packed.length, Buffer.byteLength(content)),
      words(2, name.length, 0),
    ];
    const entry = [
      words(4, 0x02014b50),
      words(2, 20),
      ...facts,
      words(2, 0, 0, 0),
      words(4, 0, body.length),
      Buffer.from(name),
    ];
    directory = Buffer.concat([directory, ...entry]);
    body = Buffer.concat([body, words(4, 0x04034b50), ...facts, Buffer.from(name), packed]);
  }
  const count = Object.keys(files).length;
  return Buffer.concat([
    body,
    directory,
    words(4, 0x06054b50),
    words(2, 0, 0, count, count),
    words(4, directory.length, body.length),
    words(2, 0),
  ]);
}

export const SMALL_CSV = `city,n\n${'Graz,1\nPorto,2\n'.repeat(8)}`;

/** `SMALL_CSV` as libzstd writes it with a checksum. */
export const SMALL_ZSTD = Buffer.from(
  '28b52ffd247fe50000a8636974792c6e0a4772617a2c310a506f72746f2c3201008fa49309d1accaa2',
  'hex',
);

/** An Arrow stream that Polars wrote with LZ4, of the ids 1, 2 and 3 eight times over. Its blocks have checksums. */
export const POLARS_LZ4 = Buffer.from(
  '/////3gAAAAEAAAA8v///xQAAAAEAAEAAAAKAAsACAAKAAQA+P///wwAAAAIAAgAAAAEAAEAAAAEAAAA7P///zgAAAAgAAAAGAAAAAECAAAQABIABAAQABEACAAAAAwAAAAAAPT///9AAAAAAQAAAAgACQAEAAgAAgAAAGlkAAD/////kAAAAAQAAADs////QAAAAAAAAAAUAAAABAADAAwAEwAQABIADAAEAOT///8YAAAAAAAAAEwAAAAgAAAAFAAAAAAAAAAMABgABAAMABAAFAD8////BAAEAAIAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA3AAAAAAAAAAAAAAABAAAAGAAAAAAAAAAAAAAAAAAAAMAAAAAAAAAABCJNGFRArhgAAAAiAQABABICBwAjAAMIAA8YAJBQAAAAAABGBHDuAAAAAIAA0dsAAAAAAAAAAAD/////AAAAAA==',
  'base64',
);
