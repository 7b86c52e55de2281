import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { Frame } from '@autopipe/core';
import { readTable, writeTable } from '@autopipe/formats';
import { listFiles } from '@autopipe/storage/internal';
import { s3Store } from '@autopipe/storage-s3';
import { afterAll, afterEach, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { describeStore } from '../../packages/storage/src/contract.fixture.js';
import { python, scratchFolder } from '../tools/processes.js';
import { startS3 } from '../tools/s3.js';

let server;
let store;
let root;
beforeAll(async () => {
  server = await startS3();
  store = s3Store({ endpoint: server.endpoint });
  root = `s3://${server.bucket}`;
});
afterAll(() => server?.stop());

afterEach(async () => {
  vi.unstubAllEnvs();
  const uploads = await (await fetch(`${server.endpoint}/${server.bucket}?uploads`)).text();
  expect(uploads).toContain('ListMultipartUploadsResult');
  expect(uploads, 'an upload was left unfinished').not.toContain('<UploadId>');
});

describeStore('s3Store', () => ({ store, path: root }));

test('boto3 sees the KMS key on small and multipart objects, from the option and from the environment', async () => {
  await s3Store({ endpoint: server.endpoint, kmsKeyId: 'key-1' }).write(`${root}/kms/small`, new Uint8Array(3));
  vi.stubEnv('AUTOPIPE_S3_KMS_KEY_ID', 'key-2');
  await s3Store({ endpoint: server.endpoint }).write(`${root}/kms/large`, new Uint8Array(17 << 20));
  const script = `import boto3
s3 = boto3.client('s3', endpoint_url='${server.endpoint}')
for key in ['small', 'large']:
    head = s3.head_object(Bucket='${server.bucket}', Key='kms/' + key)
    print(head['ServerSideEncryption'], head['SSEKMSKeyId'], head['ContentLength'], head['ETag'].strip('"')[32:])`;
  expect(await python('s3', ['-c', script], server.env)).toBe(`aws:kms key-1 3 \naws:kms key-2 ${17 << 20} -3\n`);
});

test('lists more than 1,000 keys, without folder markers', async () => {
  const names = Array.from({ length: 1005 }, (_, at) => `part-${String(at).padStart(4, '0')}`);
  for (const name of ['', ...names]) await fetch(`${server.endpoint}/${server.bucket}/many/${name}`, { method: 'PUT' });
  expect((await listFiles({ store, path: `${root}/many` })).map(({ name }) => name)).toEqual(names);
});

test.each(['parquet', 'csv.gz', 'arrow'])(
  'a partitioned folder of .%s files is written and read by s3a://',
  async (extension) => {
    const path = `s3a://${server.bucket}/table-${extension}`;
    for (const year of [2023, 2024]) {
      await writeTable(
        { store, path: `${path}/year=${year}/part.${extension}` },
        Frame.fromRows([{ price: year / 8 }, { price: 0.5 }]),
      );
    }
    const frame = await readTable({ store, path });
    expect([frame.values('year'), frame.values('price')]).toEqual([
      [2023, 2023, 2024, 2024],
      [252.875, 0.5, 253, 0.5],
    ]);
  },
);

test('a missing bucket is named as such', async () => {
  await expect(store.write('s3://no-such-bucket/x', new Uint8Array(1))).rejects.toThrow(/bucket .* does not exist/);
  await expect(readTable({ store, path: 's3://no-such-bucket/x.csv' })).rejects.toThrow(/bucket .* does not exist/);
});

test('a new process finds its endpoint and a profile, needs no region, and prints no warning', async () => {
  const home = scratchFolder();
  onTestFinished(home.remove);
  writeFileSync(`${home.path}/credentials`, '[team]\naws_access_key_id=test\naws_secret_access_key=test\n');
  const script = `import { s3Store } from '@autopipe/storage-s3';
    await s3Store().write('${root}/child', Buffer.from('hi'), { overwrite: true }).catch((error) => console.log(error.message));`;
  const env = { HOME: home.path, AWS_ENDPOINT_URL: server.endpoint, AWS_EC2_METADATA_DISABLED: 'true' };
  const run = (more) =>
    promisify(execFile)(process.execPath, ['--input-type=module', '-e', script], {
      cwd: import.meta.dirname,
      env: { ...env, ...more },
    });
  expect(await run({ AWS_PROFILE: 'team', AWS_SHARED_CREDENTIALS_FILE: `${home.path}/credentials` })).toEqual({
    stdout: '',
    stderr: '',
  });
  expect(Buffer.from(await store.read(`${root}/child`)).toString()).toBe('hi');
  expect((await run({})).stdout).toContain('no AWS credentials were found');
});
