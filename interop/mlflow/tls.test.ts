// Here and not with the package's own tests, because making a certificate takes openssl.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { join } from 'node:path';
import { mlflowTracker } from '@autopipe/tracking';
import { expect, test } from 'vitest';
import { scratchTracking, scriptedServer } from '../../packages/tracking/src/scratch.fixture.js';
import { startForwardProxy } from './proxy.fixture.js';

test("MLflow's TLS and proxy variables are honoured", async () => {
  const folder = scratchTracking();
  const keyFile = join(folder, 'key.pem');
  const certFile = join(folder, 'cert.pem');
  const bothFile = join(folder, 'both.pem');
  const request = 'req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
  execFileSync('openssl', [...request.split(' '), '-keyout', keyFile, '-out', certFile], { stdio: 'ignore' });
  const key = readFileSync(keyFile);
  const cert = readFileSync(certFile);
  writeFileSync(bothFile, Buffer.concat([cert, key]));
  const serve = (options) =>
    scriptedServer(
      () => [200],
      (handler) => createServer({ key, cert, ...options }, handler),
    );
  const ping = ({ uri }, env) => mlflowTracker({ uri: uri.replace('http', 'https'), env }).setStatus('r', 'FINISHED');
  const trusting = { MLFLOW_TRACKING_SERVER_CERT_PATH: certFile };

  const open = await serve({});
  await expect(ping(open, {})).rejects.toThrow(/self-signed.*MLFLOW_TRACKING_SERVER_CERT_PATH/);
  await ping(open, trusting);
  await ping(open, { MLFLOW_TRACKING_INSECURE_TLS: 'true' });
  expect(open.requests).toHaveLength(2);

  const mutual = await serve({ ca: cert, requestCert: true });
  await expect(ping(mutual, trusting)).rejects.toThrow('Cannot reach MLflow');
  await ping(mutual, { ...trusting, MLFLOW_TRACKING_CLIENT_CERT_PATH: bothFile });
  expect(mutual.requests).toHaveLength(1);

  const { authority, asked } = await startForwardProxy('me:p@ss-word');
  const proxied = { ...trusting, HTTPS_PROXY: `http://me:p%40ss-word@${authority}` };
  await ping(open, { ...proxied, NO_PROXY: 'example.com, 127.0.0.0/8' });
  expect(asked).toEqual([]);
  await ping(mutual, { ...proxied, MLFLOW_TRACKING_CLIENT_CERT_PATH: bothFile });
  expect(asked).toEqual([`CONNECT ${new URL(mutual.uri).host}`]);
  await expect(ping(open, { HTTPS_PROXY: proxied.HTTPS_PROXY })).rejects.toThrow('self-signed');
  const refusal = await ping(open, { ...trusting, https_proxy: `me:wrong-word@${authority}` }).catch((error) => error);
  expect(refusal.message).toMatch(new RegExp(`through the proxy http://${authority}: .*407`));
  expect(refusal.message).not.toContain('wrong-word');

  const plain = await scriptedServer(() => [200]);
  await mlflowTracker({ uri: plain.uri, env: { HTTP_PROXY: proxied.HTTPS_PROXY } }).setStatus('r', 'FINISHED');
  expect(asked.at(-1)).toBe(`POST ${plain.uri}/api/2.0/mlflow/runs/update`);
});
