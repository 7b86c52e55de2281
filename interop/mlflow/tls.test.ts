// Here and not with the package's own tests, because making a certificate takes openssl.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { join } from 'node:path';
import { mlflowTracker } from '@autopipe/tracking';
import { expect, test } from 'vitest';
import { scratchTracking, scriptedServer } from '../../packages/tracking/src/scratch.fixture.js';

test("MLflow's TLS variables are honoured", async () => {
  const folder = scratchTracking();
  const [keyFile, certFile, bothFile] = ['key', 'cert', 'both'].map((name) => join(folder, `${name}.pem`));
  const request = 'req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
  execFileSync('openssl', [...request.split(' '), '-keyout', keyFile, '-out', certFile], { stdio: 'ignore' });
  const [key, cert] = [readFileSync(keyFile), readFileSync(certFile)];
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
});
