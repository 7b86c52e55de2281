import { AutopipeError } from '@autopipe/core';
import { option, phrase } from '@autopipe/core/internal';
import type { ByteRange, Store, StoreEntry } from '@autopipe/storage';
import { connect, type Connection, type S3Options } from './client.js';
import { checkVersion, download, type Versions } from './download.js';
import { explain, statusOf, type Verb } from './explain.js';
import { checkUpload, upload } from './upload.js';
import { parseUri, type Address } from './uri.js';

const MIN_PART_SIZE = 5 << 20;
const STREAM_CHUNK = 1 << 20;
const WHOLE: ByteRange = { start: 0 };

/** In memory of its own: a small `Buffer` shares its memory with others. */
function joined(chunks: readonly Uint8Array[]): Uint8Array {
  const bytes = new Uint8Array(chunks.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const chunk of chunks) {
    bytes.set(chunk, at);
    at += chunk.length;
  }
  return bytes;
}

/** S3, or a compatible server, as a store whose paths are whole `s3://` or `s3a://` URIs. */
export function s3Store(options: S3Options = {}): Store {
  const { partSize = 8 << 20, kmsKeyId = process.env.AUTOPIPE_S3_KMS_KEY_ID } = options;
  if (!(Number.isInteger(partSize) && partSize >= MIN_PART_SIZE)) {
    throw new AutopipeError(
      'bad-param',
      phrase`${option('partSize')} must be a whole number of bytes, at least 5 MiB.`,
      {
        param: 'partSize',
      },
    );
  }
  let connection: Promise<Connection> | undefined;

  async function request<T>(
    verb: Verb,
    uri: string,
    send: (connection: Connection, address: Address) => Promise<T>,
  ): Promise<T> {
    const address = parseUri(uri);
    if (verb !== 'list' && address.Key === '') {
      throw new AutopipeError(verb === 'read' ? 'not-found' : 'bad-path', `${uri} is a bucket, not a file.`, {
        file: uri,
      });
    }
    try {
      return await send(await (connection ??= connect(options)), address);
    } catch (error) {
      throw explain(error, verb, uri);
    }
  }

  const connected = (verb: Verb, uri: string): Promise<Connection> =>
    request(verb, uri, (ready) => Promise.resolve(ready));

  async function stat(path: string, versions: Versions): Promise<StoreEntry | undefined> {
    if (/(^|\/)$/.test(parseUri(path).Key)) return undefined;
    return request('read', path, async ({ sdk, client }, address) => {
      try {
        const { ContentLength = 0, ETag } = await client.send(new sdk.HeadObjectCommand(address));
        checkVersion(versions, path, ETag);
        return { path, size: ContentLength };
      } catch (error) {
        if (statusOf(error) === 404) return undefined;
        throw error;
      }
    });
  }

  async function read(path: string, range: ByteRange | undefined, versions: Versions): Promise<Uint8Array> {
    const chunks = [];
    for await (const chunk of download(await connected('read', path), path, range ?? WHOLE, versions)) {
      chunks.push(chunk);
    }
    return joined(chunks);
  }

  async function* stream(path: string, versions: Versions): AsyncIterable<Uint8Array> {
    let held: Uint8Array[] = [];
    let size = 0;
    // A socket's chunks are small, and readers pay for each.
    for await (const chunk of download(await connected('read', path), path, WHOLE, versions)) {
      held.push(chunk);
      size += chunk.length;
      if (size < STREAM_CHUNK) continue;
      yield Buffer.concat(held);
      held = [];
      size = 0;
    }
    if (size > 0) yield Buffer.concat(held);
  }

  async function* list(folder: string): AsyncIterable<StoreEntry> {
    const base = `${folder.replace(/\/+$/, '')}/`;
    let ContinuationToken: string | undefined;
    do {
      const page = await request('list', base, ({ sdk, client }, { Bucket, Key: Prefix }) =>
        client.send(new sdk.ListObjectsV2Command({ Bucket, Prefix, ContinuationToken })),
      );
      const prefix = parseUri(base).Key;
      for (const { Key = '', Size = 0 } of page.Contents ?? []) {
        // The console and Hadoop mark a folder with an empty object.
        if (!Key.endsWith('/')) yield { path: base + Key.slice(prefix.length), size: Size };
      }
      ContinuationToken = page.IsTruncated ? page.NextContinuationToken : undefined;
    } while (ContinuationToken);
  }

  /** Without `pinned`, each call takes an object as it is then. */
  function view(pinned?: Versions): Store {
    const versions = (): Versions => pinned ?? new Map<string, string>();
    return {
      stat: (path) => stat(path, versions()),
      read: (path, range) => read(path, range, versions()),
      stream: (path) => stream(path, versions()),
      list,
      async write(path, content, writeOptions) {
        await upload(await connected('write', path), path, content, { ...writeOptions, kmsKeyId, partSize });
        pinned?.delete(path);
      },
      checkWritable: async (path) => checkUpload(await connected('write', path), path, kmsKeyId),
      async delete(path) {
        await request('delete', path, ({ sdk, client }, address) => client.send(new sdk.DeleteObjectCommand(address)));
        pinned?.delete(path);
      },
      consistent: () => view(versions()),
    };
  }

  return view();
}
