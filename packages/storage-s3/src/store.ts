import { AutopipeError } from '@autopipe/core';
import type { ByteRange, Store, StoreEntry } from '@autopipe/storage';
import { connect, type Connection, type S3Options } from './client.js';
import { explain, statusOf, type Verb } from './explain.js';
import { upload } from './upload.js';
import { parseUri, type Address } from './uri.js';

const MIN_PART_SIZE = 5 << 20;
const STREAM_CHUNK = 1 << 20;

/** S3, or a compatible server, as a store whose paths are whole `s3://` or `s3a://` URIs. */
export function s3Store(options: S3Options = {}): Store {
  const { partSize = 8 << 20, kmsKeyId = process.env.AUTOPIPE_S3_KMS_KEY_ID } = options;
  if (!(Number.isInteger(partSize) && partSize >= MIN_PART_SIZE)) {
    throw new AutopipeError('bad-param', 'partSize must be a whole number of bytes, at least 5 MiB.', {
      param: 'partSize',
    });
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

  async function stat(path: string): Promise<StoreEntry | undefined> {
    if (/(^|\/)$/.test(parseUri(path).Key)) return undefined;
    return request('read', path, async ({ sdk, client }, address) => {
      try {
        return { path, size: (await client.send(new sdk.HeadObjectCommand(address))).ContentLength ?? 0 };
      } catch (error) {
        if (statusOf(error) === 404) return undefined;
        throw error;
      }
    });
  }

  const read = (path: string, range?: ByteRange): Promise<Uint8Array> =>
    request('read', path, async ({ sdk, client }, address) => {
      const { start = 0, end = Infinity } = range ?? {};
      // HTTP has no empty range.
      const Range = range && `bytes=${start}-${end === Infinity ? '' : Math.max(start, end - 1)}`;
      try {
        const { Body } = await client.send(new sdk.GetObjectCommand({ ...address, Range }));
        return Body ? (await Body.transformToByteArray()).subarray(0, Math.max(0, end - start)) : new Uint8Array();
      } catch (error) {
        if (statusOf(error) === 416) return new Uint8Array();
        throw error;
      }
    });

  async function* stream(path: string): AsyncIterable<Uint8Array> {
    const { Body } = await request('read', path, ({ sdk, client }, address) =>
      client.send(new sdk.GetObjectCommand(address)),
    );
    let held = [] as Uint8Array[];
    let size = 0;
    try {
      // A socket's chunks are small, and readers pay for each.
      for await (const chunk of Body as AsyncIterable<Uint8Array>) {
        held.push(chunk);
        if ((size += chunk.length) < STREAM_CHUNK) continue;
        yield Buffer.concat(held);
        held = [];
        size = 0;
      }
    } catch (error) {
      throw explain(error, 'read', path);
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

  return {
    stat,
    read,
    stream,
    list,
    async write(path, content, writeOptions) {
      const connected = await request('write', path, (ready) => Promise.resolve(ready));
      await upload(connected, path, content, { ...writeOptions, kmsKeyId, partSize });
    },
    async delete(path) {
      await request('delete', path, ({ sdk, client }, address) => client.send(new sdk.DeleteObjectCommand(address)));
    },
  };
}
