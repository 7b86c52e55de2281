import { defineConfig } from 'vitest/config';

/** Switches off everything that would phone out from a test. */
export const offline = {
  AWS_EC2_METADATA_DISABLED: 'true',
  AWS_ACCESS_KEY_ID: 'test',
  AWS_SECRET_ACCESS_KEY: 'test',
  AWS_REGION: 'us-east-1',
  // A test that starts no S3 server of its own gets a closed port on loopback, never the real service.
  AWS_ENDPOINT_URL: 'http://127.0.0.1:9',
  DO_NOT_TRACK: 'true',
  MLFLOW_DISABLE_TELEMETRY: 'true',
  SPARK_LOCAL_IP: '127.0.0.1',
  TURBO_TELEMETRY_DISABLED: '1',
};

export default defineConfig({
  test: {
    include: ['{packages,apps,examples,docs,bench}/**/*.test.ts'],
    exclude: ['**/node_modules/**', '**/.tools/**'],
    // Extra certificates would slow each of the many starts of Node, and no test here goes online.
    env: { ...offline, NODE_EXTRA_CA_CERTS: '' },
    maxWorkers: '100%',
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // Built packages run as users get them. Vite's import wrappers would also slow their hot loops.
    server: { deps: { external: [/\/dist\/[\w-]+\.js$/] } },
  },
});
