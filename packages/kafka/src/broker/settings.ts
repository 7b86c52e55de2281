import { randomUUID } from 'node:crypto';
import { isIP } from 'node:net';
import { AutopipeError } from '@autopipe/core';
import { option, phrase, quote, type Phrase } from '@autopipe/core/internal';
import type { BaseOptions } from '@platformatic/kafka';
import type { KafkaOptions } from '../kafka-options.js';
import { registrySettings, type RegistrySettings } from '../schemas/options.js';
import { saslSettings } from './login.js';

export interface Settings extends Required<
  Omit<
    KafkaOptions,
    'brokers' | 'tls' | 'sasl' | 'instanceId' | 'sessionTimeoutSeconds' | 'stallSeconds' | 'schemaRegistry'
  >
> {
  readonly client: BaseOptions & { bootstrapBrokers: string[] };
  readonly instanceId: string | undefined;
  readonly transactionalId: string;
  readonly sessionTimeoutMs: number;
  readonly rebalanceTimeoutMs: number;
  readonly stallMs: number;
  readonly registry: RegistrySettings | undefined;
}

const badParam = (param: string, message: string | Phrase): AutopipeError =>
  new AutopipeError('bad-param', message, { param });

function brokersOf({ brokers = process.env.KAFKA_BOOTSTRAP ?? '' }: KafkaOptions): {
  hosts: string[];
  secure: boolean;
} {
  const given = [brokers]
    .flat()
    .flatMap((list) => list.split(/[\s,]+/))
    .filter(Boolean);
  if (given.length === 0) {
    throw badParam(
      'brokers',
      phrase`No Kafka broker is named. Pass ${option('brokers', 'HOST:PORT')}, or set KAFKA_BOOTSTRAP.`,
    );
  }
  const hosts = given.map((broker) => {
    const [, host, port = '9092'] = /^(?:\w+:\/\/)?([\w.-]+|\[[\da-f:]+\])(?::(\d+))?$/i.exec(broker) ?? [];
    if (!host || Number(port) > 65_535) {
      throw badParam('brokers', 'Write each broker as HOST:PORT, with commas between.');
    }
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
export function resolveSettings(options: KafkaOptions): Settings {
  const { from, to, deadLetter = `${to}.dead-letter`, group = `autopipe.${from}.${to}`, instanceId } = options;
  const { sessionTimeoutSeconds = 20, stallSeconds = 2 * sessionTimeoutSeconds, maxRejectedShare = 0.95 } = options;
  checkTopics({ from, to, deadLetter });
  if (group === '') throw badParam('group', 'The consumer group needs a name.');
  if (instanceId === '') throw badParam('instanceId', 'The instance id is empty.');
  if (!(sessionTimeoutSeconds >= 1 && sessionTimeoutSeconds <= 900)) {
    throw badParam('sessionTimeoutSeconds', 'The session timeout must be from 1 to 900 seconds.');
  }
  if (!(stallSeconds >= 1)) throw badParam('stallSeconds', phrase`${option('stallSeconds')} must be 1 or more.`);
  if (!(maxRejectedShare >= 0 && maxRejectedShare <= 1)) {
    throw badParam('maxRejectedShare', phrase`${option('maxRejectedShare')} must be from 0 to 1.`);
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
    ...(options.sasl && { sasl: saslSettings(options.sasl) }),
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
    stallMs: 1000 * stallSeconds,
    maxRejectedShare,
    registry: registrySettings(options.schemaRegistry),
  };
}
