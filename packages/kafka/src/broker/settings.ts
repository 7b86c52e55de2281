import { randomUUID } from 'node:crypto';
import { isIP } from 'node:net';
import type { ConnectionOptions } from 'node:tls';
import { AutopipeError } from '@autopipe/core';
import { quote } from '@autopipe/core/internal';
import type { BaseOptions } from '@platformatic/kafka';

/** A function is asked again at each login, for a secret that expires. */
export type SaslOptions =
  | {
      readonly mechanism: 'PLAIN' | 'SCRAM-SHA-256' | 'SCRAM-SHA-512';
      readonly username: string;
      readonly password: string | (() => string | Promise<string>);
    }
  | { readonly mechanism: 'OAUTHBEARER'; readonly token: string | (() => string | Promise<string>) };

export interface KafkaOptions {
  /** `HOST:PORT`, in a list or with commas. By default, `KAFKA_BOOTSTRAP`. */
  readonly brokers?: string | readonly string[];
  readonly from: string;
  readonly to: string;
  /** The consumer group, whose offsets are the checkpoint. Default `autopipe.FROM.TO`. */
  readonly group?: string;
  /** The topic for messages that cannot be scored. Default `TO.dead-letter`. */
  readonly deadLetter?: string;
  /** Writes each batch and its offsets in one transaction. */
  readonly exactlyOnce?: boolean;
  /** A lasting name, unique in the group. A restart under it takes over at once, with no wait for a timeout. */
  readonly instanceId?: string;
  /** Where a group with no offsets starts. Default `earliest`. */
  readonly startAt?: 'earliest' | 'latest';
  /** Ends once this member has read what its partitions held when it started. */
  readonly stopAtEnd?: boolean;
  /** For the output. Writing `zstd` needs Node 22.15; reading it does not. */
  readonly compression?: 'none' | 'gzip' | 'snappy' | 'lz4' | 'zstd';
  /** How long a silent member keeps its partitions, and how long a transaction may stay open. Default 20. */
  readonly sessionTimeoutSeconds?: number;
  readonly tls?: boolean | ConnectionOptions;
  readonly sasl?: SaslOptions;
}

export interface Settings extends Required<
  Omit<KafkaOptions, 'brokers' | 'tls' | 'sasl' | 'instanceId' | 'sessionTimeoutSeconds'>
> {
  readonly client: BaseOptions & { bootstrapBrokers: string[] };
  readonly instanceId: string | undefined;
  readonly transactionalId: string;
  readonly sessionTimeoutMs: number;
  readonly rebalanceTimeoutMs: number;
}

const badParam = (param: string, message: string): AutopipeError => new AutopipeError('bad-param', message, { param });

function brokersOf({ brokers = process.env.KAFKA_BOOTSTRAP ?? '' }: KafkaOptions): {
  hosts: string[];
  secure: boolean;
} {
  const given = [brokers]
    .flat()
    .flatMap((list) => list.split(/[\s,]+/))
    .filter(Boolean);
  if (given.length === 0)
    throw badParam('brokers', 'No Kafka broker is named. Pass --brokers HOST:PORT, or set KAFKA_BOOTSTRAP.');
  const hosts = given.map((broker) => {
    const [, host, port = '9092'] = /^(?:\w+:\/\/)?([\w.-]+|\[[\da-f:]+\])(?::(\d+))?$/i.exec(broker) ?? [];
    if (!host || Number(port) > 65_535)
      throw badParam('brokers', 'Write each broker as HOST:PORT, with commas between.');
    return `${host}:${port}`;
  });
  return { hosts, secure: given.some((broker) => /^(sasl_)?ssl:/i.test(broker)) };
}

function checkTopics(topics: Readonly<Record<string, string>>): void {
  for (const [param, name] of Object.entries(topics)) {
    if (typeof name !== 'string' || !/^(?!\.\.?$)[\w.-]{1,249}$/.test(name)) {
      throw badParam(param, `${quote(name ?? '')} is no topic name. Use letters, digits, ".", "_" and "-".`);
    }
  }
  if (new Set(Object.values(topics)).size < 3) {
    throw badParam('to', 'The input, output and dead-letter topics must be three different topics.');
  }
}

/** Checks the options and fills in their defaults, without loading the client. */
export function settle(options: KafkaOptions): Settings {
  const { from, to, deadLetter = `${to}.dead-letter`, group = `autopipe.${from}.${to}`, instanceId } = options;
  const { sessionTimeoutSeconds = 20, sasl } = options;
  checkTopics({ from, to, deadLetter });
  if (group === '') throw badParam('group', 'The consumer group needs a name.');
  if (instanceId === '') throw badParam('instanceId', 'The instance id is empty.');
  if (!(sessionTimeoutSeconds >= 1 && sessionTimeoutSeconds <= 900)) {
    throw badParam('sessionTimeoutSeconds', 'The session timeout must be from 1 to 900 seconds.');
  }
  const { hosts, secure } = brokersOf(options);
  const { tls = secure } = options;
  const sessionTimeoutMs = Math.round(1000 * sessionTimeoutSeconds);
  const rebalanceTimeoutMs = Math.max(60_000, sessionTimeoutMs);
  const client = {
    clientId: 'autopipe',
    bootstrapBrokers: hosts,
    connectTimeout: 10_000,
    // A request to join is answered only when the whole rebalance is over.
    requestTimeout: rebalanceTimeoutMs + 5000,
    // The client makes this the transaction timeout too.
    timeout: sessionTimeoutMs,
    // A transaction that follows another closely is told to try again, so the first waits are short.
    retries: 8,
    retryDelay: (_client: object, _operation: string, attempt: number): number => Math.min(5 * 2 ** attempt, 1000),
    ...(sasl && { sasl }),
    ...(tls && {
      tls: tls === true ? {} : tls,
      tlsServerName:
        (tls !== true && tls.servername) || hosts.every((host) => !isIP(host.replace(/^\[|\]?:\d+$/g, ''))),
    }),
  };
  return {
    client,
    from,
    to,
    deadLetter,
    group,
    instanceId,
    transactionalId: `${group}.${instanceId ?? randomUUID()}`,
    exactlyOnce: options.exactlyOnce ?? false,
    startAt: options.startAt ?? 'earliest',
    stopAtEnd: options.stopAtEnd ?? false,
    compression: options.compression ?? 'none',
    sessionTimeoutMs,
    rebalanceTimeoutMs,
  };
}
