// gRPC calls on behalf of one Spark session.
import { randomUUID } from 'node:crypto';
import { createRequire } from 'node:module';
import { Client, credentials, Metadata, status, type ServiceError } from '@grpc/grpc-js';
import {
  loadSync,
  type MessageTypeDefinition,
  type PackageDefinition,
  type ServiceDefinition,
} from '@grpc/proto-loader';
import type { Address } from './address.js';
import type { Answers, ExecuteResponse } from './messages.js';

let loaded: PackageDefinition | undefined;

const protocol = (): PackageDefinition =>
  (loaded ??= loadSync(createRequire(import.meta.url).resolve('#protocol'), { longs: Number }));

export const service = (): ServiceDefinition => protocol()['spark.connect.SparkConnectService'] as ServiceDefinition;

export const isCallError = (error: unknown): error is ServiceError =>
  error instanceof Error && 'metadata' in error && 'details' in error;

interface Status {
  readonly details?: readonly { readonly info?: { readonly metadata?: Readonly<Partial<Record<string, string>>> } }[];
}

/** What Spark attaches to a failure of its own. A failure of the network has none. */
export function errorInfo(error: ServiceError): Readonly<Partial<Record<string, string>>> | undefined {
  const bytes = error.metadata.get('grpc-status-details-bin').at(0);
  if (!Buffer.isBuffer(bytes)) return undefined;
  const type = protocol()['spark.connect.Status'] as MessageTypeDefinition<object, Status>;
  try {
    return type.deserialize(bytes).details?.[0]?.info?.metadata;
  } catch {
    // A gateway's details have another layout.
    return undefined;
  }
}

/** Whether the connection failed, and not the work. */
export const isDrop = (error: unknown): boolean =>
  isCallError(error) &&
  (error.details.includes('INVALID_CURSOR.DISCONNECTED') ||
    (!errorInfo(error) &&
      (error.code === status.UNAVAILABLE ||
        error.code === status.CANCELLED ||
        (error.code === status.INTERNAL && /RST_STREAM|write error/i.test(error.details)))));

export class Channel {
  readonly address: Address;
  /** The server's own id for the session. Sending it back makes a restart an error, and not an empty session. */
  serverSession: string | undefined;
  /** Set once the server has been given up on, after which nothing more is asked of it. */
  isSilent = false;
  readonly #client: Client;
  readonly #headers = new Metadata();
  readonly #session = randomUUID();

  constructor(address: Address) {
    this.address = address;
    for (const [name, value] of address.headers) this.#headers.set(name, value);
    if (address.token !== undefined) this.#headers.set('authorization', `Bearer ${address.token}`);
    this.#client = new Client(
      `dns:${address.authority}`,
      address.tls ? credentials.createSsl() : credentials.createInsecure(),
      {
        'grpc.max_receive_message_length': address.maxMessageBytes,
        'grpc.max_send_message_length': address.maxMessageBytes,
        'grpc.service_config_disable_resolution': 1,
        'grpc.enable_http_proxy': Number(!address.isLoopback),
        'grpc.use_local_subchannel_pool': 1,
        // Finds a connection that died without a word. The server hangs up on pings less than five minutes apart.
        'grpc.keepalive_time_ms': 310_000,
        'grpc.initial_reconnect_backoff_ms': 200,
        'grpc.max_reconnect_backoff_ms': 5000,
      },
    );
  }

  call<Name extends keyof Answers>(
    name: Name,
    request: object,
    { signal, seconds }: { signal?: AbortSignal; seconds?: number } = {},
  ): Promise<Answers[Name]> {
    const { path, requestSerialize, responseDeserialize } = service()[name];
    const options = seconds === undefined ? {} : { deadline: Date.now() + 1000 * seconds };
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const cancel = (): void => call.cancel();
      const finish = (error: ServiceError | null, answer?: object): void => {
        signal?.removeEventListener('abort', cancel);
        if (error) reject(error);
        else resolve(answer as Answers[Name]);
      };
      const message = this.#signed(request);
      const call = this.#client.makeUnaryRequest(
        path,
        requestSerialize,
        responseDeserialize,
        message,
        this.#headers,
        options,
        finish,
      );
      signal?.addEventListener('abort', cancel);
    });
  }

  /** Resolves when the server ends the stream, which need not mean that the work is done. */
  stream(
    name: 'ExecutePlan' | 'ReattachExecute',
    request: object,
    onResponse: (response: ExecuteResponse) => void,
    { signal, seconds }: { signal?: AbortSignal; seconds: number },
  ): Promise<void> {
    const { path, requestSerialize, responseDeserialize } = service()[name];
    const options = { deadline: Date.now() + 1000 * seconds };
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const message = this.#signed(request);
      const call = this.#client.makeServerStreamRequest(
        path,
        requestSerialize,
        responseDeserialize,
        message,
        this.#headers,
        options,
      );
      const cancel = (): void => call.cancel();
      signal?.addEventListener('abort', cancel);
      call.on('status', () => signal?.removeEventListener('abort', cancel));
      call.on('error', reject).on('end', resolve);
      call.on('data', (response: ExecuteResponse) => {
        try {
          onResponse(response);
        } catch (error) {
          reject(error instanceof Error ? error : new Error(String(error)));
          cancel();
        }
      });
    });
  }

  close(): void {
    this.#client.close();
  }

  #signed(request: object): object {
    const { userId, userAgent } = this.address;
    return {
      session: this.#session,
      serverSession: this.serverSession,
      user: { id: userId },
      client: userAgent,
      ...request,
    };
  }
}
