import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { AutopipeError, type Model, type Notice } from '@autopipe/core';
import { quote } from '@autopipe/core/internal';
import type { Store } from '@autopipe/storage';
import type { Env } from '../proxy.js';
import { redact } from '../secrets.js';
import type { TlsFiles } from '../sender.js';

/** What MLflow's variables ask of an S3 client. */
export interface ArtifactS3Options {
  readonly endpoint?: string;
  readonly kmsKeyId?: string;
}

export interface MlflowOptions {
  /** By default `MLFLOW_TRACKING_URI`. */
  readonly uri?: string;
  /** Where runs go that name no experiment. By default `MLFLOW_EXPERIMENT_NAME` or `MLFLOW_EXPERIMENT_ID`. */
  readonly experiment?: string;
  /** Where the `MLFLOW_` and proxy variables are read from. By default, the process's environment. */
  readonly env?: Readonly<Record<string, string | undefined>>;
  /** Makes the store for `s3://` artifacts. The SDK supplies it. */
  readonly s3?: (options: ArtifactS3Options) => Store | Promise<Store>;
  /** Gives the files of a model as Spark saves it, for Python to load. The SDK supplies it. */
  readonly sparkFiles?: (model: Model) => Promise<Map<string, Uint8Array>>;
  /** Gives a model as an ONNX file, with which Python needs no Java. The SDK supplies it. */
  readonly onnxFile?: (model: Model) => Promise<Uint8Array>;
  /** Hears of a model that is logged without a form that Python loads. */
  readonly onNotice?: (notice: Notice) => void;
}

export interface Settings {
  readonly tracking: string;
  readonly registry: string;
  readonly headers: Readonly<Record<string, string>>;
  /** What must never appear in a message. */
  readonly secrets: readonly (string | undefined)[];
  readonly tls?: TlsFiles;
  /** Where the proxies are read from. */
  readonly env: Env;
  readonly retries: number;
  /** In seconds, as are the timeouts. */
  readonly backoff: number;
  readonly timeout: number;
  /** Stands until the server has answered once, so that one that is down is found out quickly. */
  readonly firstTimeout: number;
  readonly batchSize: number;
}

const isOn = (value: string | undefined): boolean => /^(?:true|1)$/i.test(value ?? '');

function numberFrom(env: Env, name: string, least = 0): number | undefined {
  const text = env[name];
  if (!text) return undefined;
  if (Number(text) >= least && Number(text) <= 1e6) return Number(text);
  throw new AutopipeError('bad-param', `${name} must be a number from ${least} to a million, not ${quote(text)}.`);
}

function serverUrl(uri: string, variable: string): URL {
  const url = URL.canParse(uri) ? new URL(uri) : undefined;
  if (url?.protocol === 'http:' || url?.protocol === 'https:') return url;
  const shown = quote(redact(uri.includes('://') ? uri : uri.replace(/^.*@/s, '')));
  const message = `${variable} is ${shown}, but Autopipe needs the http:// or https:// address of an MLflow server.`;
  throw new AutopipeError('unsupported', `${message} \`mlflow server\` starts one.`);
}

const withoutSecrets = (url: URL): string => url.origin + url.pathname.replace(/\/+$/, '');

/** A login in the address, in the variables, or in the `[mlflow]` section of Python's `~/.mlflow/credentials`. */
function login(url: URL, env: Env): (string | undefined)[] {
  const decoded = (text: string): string => text.replace(/(?:%[0-9a-f]{2})+/gi, decodeURIComponent);
  if (url.username) return [decoded(url.username), decoded(url.password)];
  const home = env.HOME ?? env.USERPROFILE;
  const file = home && join(home, '.mlflow', 'credentials');
  const text = file && existsSync(file) ? readFileSync(file, 'utf8') : '';
  const section = text.split(/^(?=\[)/m).find((part) => part.startsWith('[mlflow]')) ?? '';
  return ['MLFLOW_TRACKING_USERNAME', 'MLFLOW_TRACKING_PASSWORD'].map(
    (name) => env[name] || new RegExp(`^${name}[ \\t]*[=:](.*)$`, 'im').exec(section)?.[1].trim(),
  );
}

export function readSettings({ uri, env = process.env }: MlflowOptions): Settings {
  const address = uri ?? env.MLFLOW_TRACKING_URI;
  if (!address) throw new AutopipeError('bad-param', 'No MLflow server is named. Set MLFLOW_TRACKING_URI.');
  const url = serverUrl(address, 'MLFLOW_TRACKING_URI');
  if (isOn(env.MLFLOW_TRACKING_AWS_SIGV4) || env.MLFLOW_TRACKING_AUTH) {
    const message =
      'MLFLOW_TRACKING_AWS_SIGV4 and MLFLOW_TRACKING_AUTH need Python. Use a token, or a name and password.';
    throw new AutopipeError('unsupported', message);
  }
  const [username, password] = login(url, env);
  const token = env.MLFLOW_TRACKING_TOKEN?.trim();
  if (token && /[^ -~]/.test(token)) {
    throw new AutopipeError('bad-param', 'MLFLOW_TRACKING_TOKEN holds a line break or a character that is not ASCII.');
  }
  const basic = username && password ? Buffer.from(`${username}:${password}`).toString('base64') : undefined;
  // As in Python, a name and password win over a token.
  const authorization = basic ? `Basic ${basic}` : token && `Bearer ${token}`;
  const tls = {
    insecure: isOn(env.MLFLOW_TRACKING_INSECURE_TLS),
    caFile: env.MLFLOW_TRACKING_SERVER_CERT_PATH || undefined,
    clientCertFile: env.MLFLOW_TRACKING_CLIENT_CERT_PATH || undefined,
  };
  if (tls.insecure && tls.caFile) {
    throw new AutopipeError(
      'bad-param',
      'Set MLFLOW_TRACKING_INSECURE_TLS or MLFLOW_TRACKING_SERVER_CERT_PATH, not both.',
    );
  }
  const timeout = numberFrom(env, 'MLFLOW_HTTP_REQUEST_TIMEOUT', 0.001);
  return {
    tracking: withoutSecrets(url),
    registry: withoutSecrets(env.MLFLOW_REGISTRY_URI ? serverUrl(env.MLFLOW_REGISTRY_URI, 'MLFLOW_REGISTRY_URI') : url),
    headers: {
      ...(authorization && { authorization }),
      ...(env.MLFLOW_WORKSPACE && { 'x-mlflow-workspace': env.MLFLOW_WORKSPACE }),
    },
    env,
    secrets: [password, token, basic],
    ...(Object.values(tls).some(Boolean) && { tls }),
    retries: numberFrom(env, 'MLFLOW_HTTP_REQUEST_MAX_RETRIES') ?? 4,
    backoff: numberFrom(env, 'MLFLOW_HTTP_REQUEST_BACKOFF_FACTOR') ?? 0.25,
    timeout: timeout ?? 60,
    firstTimeout: timeout ?? 10,
    batchSize: Math.min(1000, numberFrom(env, 'AUTOPIPE_MLFLOW_BATCH_SIZE', 1) ?? 1000),
  };
}

export function s3Options(env: Env = process.env): ArtifactS3Options {
  let extra: { SSEKMSKeyId?: string } | null;
  try {
    extra = JSON.parse(env.MLFLOW_S3_UPLOAD_EXTRA_ARGS || '{}') as typeof extra;
  } catch {
    throw new AutopipeError('bad-param', 'MLFLOW_S3_UPLOAD_EXTRA_ARGS must be a JSON object.');
  }
  return { endpoint: env.MLFLOW_S3_ENDPOINT_URL || undefined, kmsKeyId: extra?.SSEKMSKeyId };
}
