// It is public, so it must not import the client, even for types.
import type { ConnectionOptions } from 'node:tls';
import type { SchemaRegistryOptions } from './schemas/options.js';

/** A function is asked again at each login, for a secret that expires. */
export type SaslOptions =
  | {
      /** The SASL mechanism, which the broker's listener must offer. */
      readonly mechanism: 'PLAIN' | 'SCRAM-SHA-256' | 'SCRAM-SHA-512';
      /** The user's name. */
      readonly username: string;
      /** The user's password. */
      readonly password: string | (() => string | Promise<string>);
    }
  | {
      /** Logs in with an OAuth token. */
      readonly mechanism: 'OAUTHBEARER';
      /** The token, or a function that renews it. */
      readonly token: string | (() => string | Promise<string>);
    }
  | {
      /** Logs in with an OAuth token. */
      readonly mechanism: 'OAUTHBEARER';
      /** A file that something else keeps a fresh token in. It is read at each login. */
      readonly tokenFile: string;
    }
  | {
      /** Logs in with an OAuth token. */
      readonly mechanism: 'OAUTHBEARER';
      /** The endpoint that gives tokens for these client credentials. */
      readonly tokenUrl: string;
      /** The client's id at that endpoint. */
      readonly clientId: string;
      /** The client's secret. */
      readonly clientSecret: string;
      /** The scopes to ask for, with spaces between. */
      readonly scope?: string;
    };

/** Which topics to score, how to deliver the output, and how to reach the brokers. */
export interface KafkaOptions {
  /** `HOST:PORT`, in a list or with commas. By default, `KAFKA_BOOTSTRAP`. */
  readonly brokers?: string | readonly string[];
  /** The topic of records to score. */
  readonly from: string;
  /** The topic for the predictions. It is created if it is missing. */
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
  /** How long the stream may make no progress before it counts as stalled. By default, twice the session timeout. */
  readonly stallSeconds?: number;
  /**
   * The stream stops, and leaves its batch uncommitted, when more than this share of the latest records is refused.
   * Default 0.95; with 1 it never stops.
   */
  readonly maxRejectedShare?: number;
  /** Reads and writes Avro and JSON Schema in Confluent's framing. By default, the one at `SCHEMA_REGISTRY_URL`. */
  readonly schemaRegistry?: SchemaRegistryOptions;
  /** `true`, or Node's options for a private authority or a client certificate. */
  readonly tls?: boolean | ConnectionOptions;
  /** How to log in to the brokers. */
  readonly sasl?: SaslOptions;
}
