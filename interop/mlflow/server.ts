import { freePort, scratchFolder, startService, toolEnv, toolPath } from '../tools/processes.js';

/** Each MLflow by its version, with the environment that holds it. */
export const mlflows = [
  ['2.16', 'mlflow-2'],
  ['3.18', 'spark'],
] as const;

export interface Mlflow {
  readonly uri: string;
  stop(): Promise<void>;
}

export async function startMlflow(tool: (typeof mlflows)[number][1]): Promise<Mlflow> {
  const folder = scratchFolder();
  const port = await freePort();
  const uri = `http://127.0.0.1:${port}`;
  const stores = ['--backend-store-uri', 'sqlite:///db', '--artifacts-destination', 'artifacts'];
  const service = await startService(
    toolPath(tool, 'bin', 'mlflow'),
    ['server', '--host', '127.0.0.1', '--port', String(port), '--workers', '1', ...stores],
    {
      cwd: folder.path,
      env: { ...toolEnv(tool), MLFLOW_SERVER_ENABLE_JOB_EXECUTION: 'false' },
      ready: async () => (await fetch(`${uri}/health`)).ok,
    },
  );
  return { uri, stop: () => service.stop().finally(folder.remove) };
}
