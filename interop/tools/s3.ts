import { offline } from '../../vitest.config.js';
import { freePort, startService, toolEnv, toolPath } from './processes.js';

export interface S3Server {
  readonly endpoint: string;
  /** A bucket that exists, and is empty. */
  readonly bucket: string;
  /** What points a process at this server, with dummy keys. */
  readonly env: Record<string, string>;
  stop(): Promise<void>;
}

/** Starts moto on a free loopback port. */
export async function startS3(): Promise<S3Server> {
  const port = await freePort();
  const bucket = 'autopipe-test';
  const endpoint = `http://127.0.0.1:${port}`;
  const service = await startService(
    toolPath('s3', 'bin', 'python'),
    ['-m', 'moto.server', '-H', '127.0.0.1', '-p', String(port)],
    {
      env: { ...toolEnv('s3'), ...offline },
      ready: async () => (await fetch(`${endpoint}/${bucket}`, { method: 'PUT' })).ok,
    },
  );
  return { endpoint, bucket, env: { ...offline, AWS_ENDPOINT_URL: endpoint }, stop: () => service.stop() };
}
