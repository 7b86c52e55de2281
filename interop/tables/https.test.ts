import { execFile, execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { afterAll, expect, test } from 'vitest';
import { scratchFolder } from '../tools/processes.js';

const folder = scratchFolder();
const key = join(folder.path, 'key.pem');
const cert = join(folder.path, 'cert.pem');
const request = ['req', '-x509', '-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes', '-subj', '/CN=test'];
execFileSync('openssl', [...request, '-addext', 'subjectAltName=IP:127.0.0.1', '-keyout', key, '-out', cert], {
  stdio: 'ignore',
});

const TABLE = 'city,n\nGraz,1\n';
const server = createServer({ key: readFileSync(key), cert: readFileSync(cert) }, ({ url = '', headers }, response) => {
  const isAllowed = url.endsWith('?signature=secret') && headers.authorization === `Basic ${btoa('me:p@ss')}`;
  if (url.startsWith('/private.csv')) response.writeHead(isAllowed ? 200 : 403).end(TABLE);
  else if (url === '/table.csv.gz') response.end(gzipSync(TABLE));
  else if (url === '/moved') response.writeHead(302, { location: '/table.csv.gz' }).end();
  else if (url === '/plain') response.writeHead(302, { location: `http://${host}/table.csv.gz` }).end();
  else if (url === '/login.csv') response.end('<!doctype html><title>Sign in</title>');
  else if (url === '/cut.csv')
    response.writeHead(200, { 'content-length': 100 }).write(TABLE, () => response.destroy());
  else response.writeHead(404).end(TABLE);
});
await once(server.listen(0, '127.0.0.1'), 'listening');
const host = `127.0.0.1:${(server.address() as AddressInfo).port}`;
afterAll(() => {
  server.close();
  folder.remove();
});

/** What `autopipe convert` prints. A process of its own can be told to trust the certificate. */
const convert = (address: string, isTrusted = true): Promise<{ stdout: string; stderr: string }> =>
  new Promise((resolve) => {
    const command = [join(import.meta.dirname, '../../apps/cli/bin/autopipe.js'), 'convert', address];
    const env = { ...process.env, NODE_EXTRA_CA_CERTS: isTrusted ? cert : undefined };
    execFile(process.execPath, command, { env }, (_, stdout, stderr) => resolve({ stdout, stderr }));
  });

test.each([`https://${host}/moved`, `https://me:p%40ss@${host}/private.csv?signature=secret`])(
  'reads the table at address %#',
  async (address) => {
    expect((await convert(address)).stdout).toBe('{"city":"Graz","n":1}\n');
  },
);

test.each([
  ['/absent.csv', 'status 404'],
  ['/plain', 'not https://'],
  ['/login.csv', 'a web page'],
  ['/cut.csv', 'Cannot download'],
])('gives no rows for %s', async (path, reason) => {
  expect(await convert(`https://${host}${path}`)).toEqual({
    stdout: '',
    stderr: expect.stringContaining(reason) as string,
  });
});

test('keeps a password and a signature out of its message', async () => {
  const { stderr } = await convert(`https://me:hunter2@${host}/private.csv?signature=secret`);
  expect(stderr).toContain(`https://${host}/private.csv: the server answered with the status 403`);
  expect(stderr).not.toMatch(/hunter2|secret/);
});

test('refuses a certificate that it does not trust', async () => {
  expect((await convert(`https://${host}/moved`, false)).stderr).toContain('certificate');
});
