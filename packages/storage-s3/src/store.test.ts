import { once } from 'node:events';
import { createServer } from 'node:http';
import { inspect } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { s3Store } from './index.js';

const credentials = { accessKeyId: 'AKIDEXAMPLE', secretAccessKey: 'hush-secret', sessionToken: 'hush-token' };

async function storeOn(handler) {
  const server = createServer(handler).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return s3Store({ endpoint: `http://127.0.0.1:${server.address().port}`, credentials });
}

test.each([
  [403, 'AccessDenied', /allow s3:GetObject/],
  [403, 'SignatureDoesNotMatch', /does not accept the credentials/],
  [400, 'ExpiredToken', /expired/],
  [400, 'KMS.NotFoundException', /KMS key/],
  [500, 'InternalError', /InternalError, HTTP 500/],
])('explains %i %s without the secrets that the server echoes', async (status, code, message) => {
  const store = await storeOn(({ headers }, response) => {
    const echo = `${headers.authorization} ${headers['x-amz-security-token']}`;
    response.writeHead(status).end(`<Error><Code>${code}</Code><Message>${echo}</Message></Error>`);
  });
  const error = await store.read('s3://bucket/a.csv').catch((error) => error);
  expect(error).toMatchObject({ code: 'service-failed', message: expect.stringMatching(message) });
  expect(inspect(error, { depth: 9 })).not.toMatch(/hush|AKID/);
});

test('a download that breaks off is an error, not a short file', async () => {
  const store = await storeOn((_, response) => {
    response.writeHead(200, { 'content-length': 100 }).write('a,b\n', () => response.destroy());
  });
  await expect(store.read('s3://bucket/a.csv')).rejects.toMatchObject({ code: 'service-failed' });
  const chunks = store.stream('s3://bucket/a.csv')[Symbol.asyncIterator]();
  await expect(chunks.next()).rejects.toMatchObject({ code: 'service-failed' });
});

test('a part that is refused aborts the upload', async () => {
  const methods = [];
  const store = await storeOn((request, response) => {
    methods.push(request.method);
    request.resume().on('end', () => {
      if (request.method === 'PUT') response.writeHead(403).end('<Error><Code>AccessDenied</Code></Error>');
      else response.end('<InitiateMultipartUploadResult><UploadId>u</UploadId></InitiateMultipartUploadResult>');
    });
  });
  await expect(store.write('s3://bucket/big', new Uint8Array(9 << 20))).rejects.toThrow(/s3:PutObject/);
  expect(methods).toEqual(['POST', 'PUT', 'PUT', 'DELETE']);
});

test('refuses what is no S3 URI, and does not repeat keys in one', async () => {
  const store = await storeOn((_, response) => response.writeHead(500).end());
  await expect(store.read('bucket/key')).rejects.toMatchObject({ code: 'bad-path' });
  const error = await store.read('s3a://AKID:hush@bucket/key').catch((error) => error);
  expect(error.code).toBe('bad-path');
  expect(inspect(error)).not.toContain('hush');
});
