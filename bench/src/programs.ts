// Runs one contender once, in a process of its own.
import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { installPeers, pins } from './peers.js';
import { benchPath, toolsPath } from './places.js';

export interface Measurement {
  /** In the comparison's unit. */
  readonly time: number;
  readonly peakMB?: number;
  readonly loss?: number;
}

const offline = {
  AWS_EC2_METADATA_DISABLED: 'true',
  AWS_ACCESS_KEY_ID: 'test',
  AWS_SECRET_ACCESS_KEY: 'test',
  AWS_ENDPOINT_URL: 'http://127.0.0.1:9',
  MLFLOW_DISABLE_TELEMETRY: 'true',
  SPARK_LOCAL_IP: '127.0.0.1',
  TURBO_TELEMETRY_DISABLED: '1',
};

// Extra certificates, which few machines have, add some 50 ms to every start of Node.
export const childEnv: NodeJS.ProcessEnv = { ...process.env, ...offline, NODE_EXTRA_CA_CERTS: undefined };
export const cliPath = benchPath('..', 'apps', 'cli', 'bin', 'autopipe.js');
const own = (entry: string): string => createRequire(import.meta.url).resolve(entry);

/** Runs a program to its end, in the scratch folder, and times it from start to exit. */
export function execute(
  command: string,
  args: readonly string[],
  env: NodeJS.ProcessEnv = {},
): Measurement & { stdout: string } {
  const start = performance.now();
  const { status, signal, error, output } = spawnSync(command, args, {
    cwd: dirname(toolsPath('scratch', 'file')),
    env: { ...childEnv, ...env },
    stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  });
  const time = (performance.now() - start) / 1000;
  if (error) throw error;
  if (status !== 0)
    throw new Error(
      `${[command, ...args].join(' ')} ended with ${signal ?? String(status)}:\n${output[2]?.slice(-2000) ?? ''}`,
    );
  return { time, stdout: output[1] ?? '', peakMB: output[3] ? Number(output[3]) / 1024 : undefined };
}

const node = (...args: string[]): Measurement & { stdout: string } =>
  execute(process.execPath, ['--import', pathToFileURL(own('#peak')).href, ...args]);

/** The whole command, in seconds. */
export const autopipe = (...args: string[]): Measurement & { stdout: string } => node(cliPath, ...args);

/** One of the programs in `in-process.ts`. `time` is what it measured itself, and `whole` is from start to exit. */
export function inProcess(...args: string[]): Measurement & { whole: number } {
  const { time, peakMB, stdout } = node(own('#in-process'), ...args);
  return { time: Number(stdout), peakMB, whole: time };
}

/** A script in bench/peers. It times itself, so as to leave out its start-up and imports, and prints a `Measurement`. */
export function peer(script: string, args: readonly string[], environment: keyof typeof pins = 'python'): Measurement {
  const python = installPeers(environment, pins[environment]);
  const { stdout } = execute(python, [benchPath('peers', script), ...args], { PYSPARK_PYTHON: python });
  return JSON.parse(stdout.trimEnd().split('\n').at(-1) ?? '') as Measurement;
}

/** One of our models' losses on a labelled file. */
export function lossOf(model: string, data: string, metric: 'logLoss' | 'rmse'): number {
  const { metrics } = JSON.parse(autopipe('evaluate', model, data, '--json').stdout) as {
    metrics: Record<string, number>;
  };
  return metrics[metric];
}
