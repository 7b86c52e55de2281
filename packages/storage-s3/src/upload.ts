import type { CompletedPart } from '@aws-sdk/client-s3';
import type { Content, WriteOptions } from '@autopipe/storage';
import type { Connection } from './client.js';
import { explain, statusOf } from './explain.js';
import { parseUri } from './uri.js';

const PARTS_IN_FLIGHT = 4;

/** Parts of just `size` bytes, but for the last. They double every 1,000 parts, since an upload may have only 10,000. */
async function* partsOf(content: Content, firstSize: number): AsyncGenerator<Uint8Array, undefined> {
  let pieces: Uint8Array[] = [];
  let held = 0;
  let count = 0;
  for await (const chunk of content instanceof Uint8Array ? [content] : content) {
    for (let at = 0; at < chunk.length;) {
      const size = firstSize * 2 ** Math.floor(count / 1000);
      // A copy, because the producer may fill the same buffer again.
      const piece = new Uint8Array(chunk.subarray(at, at + size - held));
      pieces.push(piece);
      at += piece.length;
      held += piece.length;
      if (held < size) continue;
      yield Buffer.concat(pieces);
      pieces = [];
      held = 0;
      count++;
    }
  }
  if (held > 0 || count === 0) yield Buffer.concat(pieces);
}

const encryptionFor = (kmsKeyId: string | undefined): { ServerSideEncryption?: 'aws:kms'; SSEKMSKeyId?: string } =>
  kmsKeyId ? { ServerSideEncryption: 'aws:kms', SSEKMSKeyId: kmsKeyId } : {};

/** Starts an upload and aborts it, which needs the rights of a write and leaves no object. */
export async function checkUpload({ sdk, client }: Connection, uri: string, kmsKeyId?: string): Promise<void> {
  const address = parseUri(uri);
  try {
    const { UploadId } = await client.send(
      new sdk.CreateMultipartUploadCommand({ ...address, ...encryptionFor(kmsKeyId) }),
    );
    await client.send(new sdk.AbortMultipartUploadCommand({ ...address, UploadId })).catch(() => undefined);
  } catch (error) {
    // A compatible server may take small files although it has no uploads in parts.
    if (statusOf(error) !== 405 && statusOf(error) !== 501) throw explain(error, 'write', uri);
  }
}

/** One request for a small file and a multipart upload for a large one. An error of the content's passes as it is. */
export async function upload(
  { sdk, client }: Connection,
  uri: string,
  content: Content,
  { overwrite, signal, kmsKeyId, partSize }: WriteOptions & { kmsKeyId?: string; partSize: number },
): Promise<void> {
  const address = parseUri(uri);
  const encryption = encryptionFor(kmsKeyId);
  const condition = overwrite ? {} : { IfNoneMatch: '*' };
  const sending = { abortSignal: signal };
  const fail = (error: unknown): never => {
    signal?.throwIfAborted();
    // 409 is the answer to the loser of two conditional writes that overlap.
    throw explain(!overwrite && statusOf(error) === 409 ? { $metadata: { httpStatusCode: 412 } } : error, 'write', uri);
  };
  const parts = partsOf(content, partSize);
  const inFlight: Promise<CompletedPart>[] = [];
  let UploadId: string | undefined;
  try {
    let { value: Body } = await parts.next();
    signal?.throwIfAborted();
    if (!Body || Body.length < partSize) {
      await client
        .send(new sdk.PutObjectCommand({ ...address, ...encryption, ...condition, Body }), sending)
        .catch(fail);
      return;
    }
    const hasChecksums = (await client.config.requestChecksumCalculation()) === 'WHEN_SUPPORTED';
    const checksum = hasChecksums ? { ChecksumAlgorithm: 'CRC32' as const } : {};
    ({ UploadId } = await client
      .send(new sdk.CreateMultipartUploadCommand({ ...address, ...encryption, ...checksum }))
      .catch(fail));
    const Parts: CompletedPart[] = [];
    for (let number = 1; Body; number++, Body = (await parts.next()).value) {
      signal?.throwIfAborted();
      const command = new sdk.UploadPartCommand({ ...address, ...checksum, UploadId, PartNumber: number, Body });
      const sent = client
        .send(command, sending)
        .then(({ ETag, ChecksumCRC32 }) => ({ ETag, ChecksumCRC32, PartNumber: number }), fail);
      // Its failure is met when its turn comes, and must not count as unhandled until then.
      sent.catch(() => undefined);
      if (inFlight.push(sent) === PARTS_IN_FLIGHT) Parts.push(await (inFlight.shift() as Promise<CompletedPart>));
    }
    Parts.push(...(await Promise.all(inFlight)));
    signal?.throwIfAborted();
    const completion = { ...address, ...condition, UploadId, MultipartUpload: { Parts } };
    await client.send(new sdk.CompleteMultipartUploadCommand(completion)).catch(fail);
  } catch (error) {
    // A part that lands after the abort would be stored, and billed. The first failure is the one to report.
    await Promise.allSettled(inFlight);
    if (UploadId) {
      await client.send(new sdk.AbortMultipartUploadCommand({ ...address, UploadId })).catch(() => undefined);
    }
    throw error;
  } finally {
    await parts.return(undefined);
  }
}
