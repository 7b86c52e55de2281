import { rmSync } from 'node:fs';
import { delimiter, dirname } from 'node:path';
import { figure, markdownTable, median, verdict, type Job } from '../compare.js';
import { load, type LoadResult } from '../http-load.js';
import { installPeers } from '../peers.js';
import { benchPath, toolsPath } from '../places.js';
import { cliPath, execute } from '../programs.js';
import { rideRecords } from '../ride-records.js';
import { freePort, withService } from '../services.js';
import { ridesTable } from '../tables.js';
import { trainedModel } from '../training.js';

const MLFLOW = ['mlflow==3.18.0', 'scikit-learn==1.9.1', 'pandas<3'];
const CONNECTIONS = 8;
const LEAST_RATIO = 20;
const MOST_GROWTH = 1.1;
const STEPS = 10;
const STEP_REQUESTS = 100_000;

async function serving<Result>(
  command: readonly string[],
  env: NodeJS.ProcessEnv,
  work: (port: number) => Promise<Result>,
): Promise<Result> {
  const port = await freePort();
  const isReady = (): Promise<boolean> =>
    fetch(`http://127.0.0.1:${port}/ping`).then(
      ({ ok }) => ok,
      () => false,
    );
  return withService({ command: [...command, '--host', '127.0.0.1', '--port', String(port)], env, isReady }, () =>
    work(port),
  );
}

/** The medians of several spells, after one to warm up. */
async function measure(port: number, bodies: readonly string[], runs: number): Promise<Omit<LoadResult, 'requests'>> {
  const results: LoadResult[] = [];
  for (let run = 0; run <= runs; run++)
    results.push(await load(port, bodies, { connections: CONNECTIONS, seconds: 2.5 }));
  const middle = (key: keyof LoadResult): number => median(results.slice(1).map((result) => result[key]));
  return { perSecond: middle('perSecond'), p50: middle('p50'), p99: middle('p99') };
}

async function memoryReport(port: number, bodies: readonly string[]): Promise<string> {
  const resident: number[] = [];
  let total = 0;
  for (let step = 0; step < STEPS; step++) {
    total += (await load(port, bodies, { connections: CONNECTIONS, depth: 16, requests: STEP_REQUESTS, seconds: 120 }))
      .requests;
    const metrics = await (await fetch(`http://127.0.0.1:${port}/metrics`)).text();
    resident.push(Number(/^process_resident_memory_bytes (\S+)/m.exec(metrics)?.[1]) / 2 ** 20);
  }
  const growth = median(resident.slice(-3)) / median(resident.slice(0, 3));
  return [
    `Resident MB after each tenth of ${total.toLocaleString('en')} more requests, pipelined: ${resident.map((size) => size.toFixed(0)).join(', ')}.`,
    `- ${verdict(growth <= MOST_GROWTH && total === STEPS * STEP_REQUESTS)}: memory in the last three tenths is ${figure(growth)} × that in the first three; the target is at most ${MOST_GROWTH}.`,
  ].join('\n\n');
}

export const http: Job = {
  name: 'http',
  summary: `Score one ride a request on /invocations, over ${CONNECTIONS} connections. Each server is one process, with the linear rides pipeline; the peer is MLflow 3.18 with scikit-learn.`,
  async run({ runs = 3 }) {
    const bodies = rideRecords(5000).map((record) => `{"dataframe_records":[${record}]}`);
    const python = installPeers('mlflow', MLFLOW);
    const folder = toolsPath('scratch', 'rides-mlflow');
    rmSync(folder, { recursive: true, force: true });
    execute(python, [benchPath('peers', 'rides_mlflow.py'), folder, ridesTable().train]);
    const env = {
      PATH: dirname(python) + delimiter + (process.env.PATH ?? ''),
      MLFLOW_TRACKING_URI: `sqlite:///${folder}.db`,
    };
    const peerCommand = [
      python,
      '-m',
      'mlflow',
      'models',
      'serve',
      '-m',
      folder,
      '--env-manager',
      'local',
      '--workers',
      '1',
    ];
    const theirs = await serving(peerCommand, env, (port) => measure(port, bodies, runs));
    const [ours, memory] = await serving(
      [process.execPath, cliPath, 'serve', trainedModel('rides', ridesTable())],
      {},
      async (port) => [await measure(port, bodies, runs), await memoryReport(port, bodies)] as const,
    );
    const rows = Object.entries({ Autopipe: ours, 'mlflow models serve': theirs }).map(
      ([name, { perSecond, p50, p99 }]) => [name, figure(perSecond), figure(p50), figure(p99)],
    );
    const ratio = ours.perSecond / theirs.perSecond;
    return [
      markdownTable([['', 'Requests a second', 'Median, ms', 'p99, ms'], ...rows]),
      `- ${verdict(ratio >= LEAST_RATIO)}: throughput is ${figure(ratio)} × that of MLflow; the target is at least ${LEAST_RATIO}.`,
      memory,
    ].join('\n\n');
  },
};
