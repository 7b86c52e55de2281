import type {
  KafkaOptions,
  LiveModel,
  Notice,
  SaslOptions,
  SchemaRegistryOptions,
  StreamOptions,
  StreamTotals,
} from '@autopipe/sdk';
import { AutopipeError, counted } from '@autopipe/sdk/internal';
import { messageWithFlags } from '../advice.js';
import { Option, type Command } from '../commander.js';
import { FAILED } from '../exit.js';
import { addOptions, examples, MODEL, number } from '../flags.js';
import {
  accessFlags,
  followOptions,
  listenOptions,
  modelFlags,
  port,
  readFlagFile,
  reloadOnHangUp,
  stopSignal,
  type ServiceFlags,
} from '../service.js';
import { note, printError, printJson, showNotice, writeStdout } from '../terminal.js';

interface Flags extends ServiceFlags, Partial<Omit<KafkaOptions, 'sasl' | 'tls' | 'schemaRegistry'>> {
  readonly pass?: string[] | false;
  readonly outputField?: string;
  readonly probabilities: boolean;
  readonly strict?: boolean;
  readonly json?: boolean;
  readonly metricsPort?: number;
  readonly sessionTimeout?: number;
  readonly sasl?: string;
  readonly saslUsername?: string;
  readonly saslTokenFile?: string;
  readonly saslTokenUrl?: string;
  readonly saslClientId?: string;
  readonly saslScope?: string;
  readonly schemaRegistry?: string;
  readonly schemaRegistrySubject?: string;
  readonly schemaRegistryOutputFormat?: SchemaRegistryOptions['outputFormat'];
  readonly tls?: boolean;
  readonly tlsCa?: string;
  readonly tlsCert?: string;
  readonly tlsKey?: string;
}

/** These notices tell of normal running, so they are shown as notes and not as warnings. */
const ROUTINE_NOTICES = new Set(['assigned', 'created-topic', 'reloaded', 'no-drift', 'resumed']);
const show = (notice: Notice): void => (ROUTINE_NOTICES.has(notice.code) ? note(notice.message) : showNotice(notice));
const misused = (message: string): AutopipeError => new AutopipeError('bad-param', message);
const fieldList = (text: string, earlier: readonly string[] | false | undefined): string[] => [
  ...(earlier || []),
  ...text.split(',').filter(Boolean),
];

function oauthOf({ saslTokenFile, saslTokenUrl, saslClientId, saslScope }: Flags): SaslOptions {
  const mechanism = 'OAUTHBEARER';
  const { KAFKA_SASL_TOKEN: token, KAFKA_SASL_CLIENT_ID, KAFKA_SASL_CLIENT_SECRET: clientSecret } = process.env;
  if (saslTokenUrl !== undefined) {
    const clientId = saslClientId ?? KAFKA_SASL_CLIENT_ID;
    if (clientId && clientSecret)
      return { mechanism, tokenUrl: saslTokenUrl, clientId, clientSecret, scope: saslScope };
    throw misused('--sasl-token-url needs --sasl-client-id, and a secret in KAFKA_SASL_CLIENT_SECRET.');
  }
  if ((saslClientId ?? saslScope) !== undefined)
    throw misused('--sasl-client-id and --sasl-scope need --sasl-token-url.');
  if (saslTokenFile !== undefined) return { mechanism, tokenFile: saslTokenFile };
  if (token) return { mechanism, token };
  throw misused('OAUTHBEARER needs --sasl-token-file, --sasl-token-url, or a token in KAFKA_SASL_TOKEN.');
}

function saslOf(flags: Flags): SaslOptions | undefined {
  const { sasl, saslUsername } = flags;
  const mechanism = sasl?.toUpperCase() as SaslOptions['mechanism'] | undefined;
  if (mechanism === 'OAUTHBEARER') return oauthOf(flags);
  if ((flags.saslTokenFile ?? flags.saslTokenUrl ?? flags.saslClientId ?? flags.saslScope) !== undefined) {
    throw misused('The flags for an OAuth token need --sasl oauthbearer.');
  }
  if (!mechanism) {
    if (saslUsername !== undefined) throw misused('--sasl-username needs --sasl, to name the mechanism.');
    return undefined;
  }
  const { KAFKA_SASL_USERNAME, KAFKA_SASL_PASSWORD: password } = process.env;
  const username = saslUsername ?? KAFKA_SASL_USERNAME;
  if (username && password) return { mechanism, username, password };
  throw misused(`${mechanism} needs --sasl-username, and a password in KAFKA_SASL_PASSWORD.`);
}

function tlsOf({ tls, tlsCa, tlsCert, tlsKey }: Flags): KafkaOptions['tls'] {
  if ((tlsCert === undefined) !== (tlsKey === undefined)) throw misused('--tls-cert and --tls-key go together.');
  if (tlsCa === undefined && tlsCert === undefined) return tls;
  const read = (flag: string, path: string | undefined): string | undefined =>
    path === undefined ? undefined : readFlagFile(flag, path);
  return { ca: read('--tls-ca', tlsCa), cert: read('--tls-cert', tlsCert), key: read('--tls-key', tlsKey) };
}

function kafkaOf(flags: Flags, command: Command): KafkaOptions | undefined {
  const { from, to, brokers, group, deadLetter, exactlyOnce, instanceId, startAt, stopAtEnd, compression } = flags;
  const { stallSeconds, maxRejectedShare } = flags;
  if (from !== undefined && to !== undefined) {
    const connection = { brokers, sessionTimeoutSeconds: flags.sessionTimeout, sasl: saslOf(flags), tls: tlsOf(flags) };
    const delivery = { group, deadLetter, exactlyOnce, instanceId, startAt, stopAtEnd, stallSeconds, maxRejectedShare };
    const schemaRegistry = {
      url: flags.schemaRegistry,
      subject: flags.schemaRegistrySubject,
      outputFormat: flags.schemaRegistryOutputFormat,
    };
    return { ...connection, ...delivery, from, to, compression, schemaRegistry };
  }
  const stray = kafkaFlags().find((option) => command.getOptionValueSource(option.attributeName()) === 'cli');
  if (stray) throw misused(`${stray.long ?? ''} is for Kafka, which needs both --from and --to.`);
  return undefined;
}

async function fromStandardInput(live: LiveModel, options: StreamOptions): Promise<StreamTotals> {
  const { scoreJsonLines } = await import('@autopipe/sdk');
  if (process.stdin.isTTY) note('Type one JSON record a line. Ctrl-D ends.');
  const totals = await scoreJsonLines(live, process.stdin, {
    ...options,
    write: (lines) => writeStdout(Buffer.from(lines)),
    onRejected: (line, error) => printError(`line ${line}: ${messageWithFlags(error)}`, error.code),
  });
  process.stdin.destroy();
  return totals;
}

async function run(model: string, flags: Flags, command: Command): Promise<void> {
  const kafka = kafkaOf(flags, command);
  const { followModel, streamKafka } = await import('@autopipe/sdk');
  const live = await followModel(model, { ...followOptions(flags), onNotice: show });
  const { metricsPort, outputField, probabilities, interval } = flags;
  const listener =
    metricsPort === undefined
      ? undefined
      : await (await import('@autopipe/server')).serveMetrics(live, { ...listenOptions(flags), port: metricsPort });
  if (listener) note(`Metrics are at ${listener.url}/metrics`);
  reloadOnHangUp(live);
  const pass = flags.pass === false ? [] : flags.pass;
  const options = {
    pass,
    outputField,
    probabilities,
    interval,
    signal: stopSignal(),
    onNotice: show,
    onBatch: live.onBatch,
  };
  try {
    const totals = await (kafka ? streamKafka(live, { ...kafka, ...options }) : fromStandardInput(live, options));
    const { scored, rejected, skipped } = totals;
    live.notices().forEach(showNotice);
    // Asking gives notice of drift that began since the last check.
    live.drift();
    if (kafka && flags.json) printJson(totals);
    else if (kafka || rejected > 0) {
      note(
        `Scored ${counted(scored, 'record')}; ${kafka ? 'dead-lettered' : 'rejected'} ${rejected}; skipped ${counted(skipped, kafka ? 'tombstone' : 'blank line')}.`,
      );
    }
    if (flags.strict && rejected > 0) process.exitCode = FAILED;
  } finally {
    live.close();
    await listener?.close();
  }
}

const kafkaFlags = (): Option[] => [
  new Option('--brokers <list>', 'HOST:PORT, with commas (default: KAFKA_BOOTSTRAP)'),
  new Option('--from <topic>', 'the topic of records'),
  new Option('--to <topic>', 'the topic for predictions'),
  new Option('--group <id>', 'the consumer group (default: autopipe.FROM.TO)'),
  new Option('--dead-letter <topic>', 'the topic for what cannot be scored (default: TO.dead-letter)'),
  new Option('--exactly-once', 'write each batch and its offsets in one transaction'),
  new Option('--instance-id <id>', "this member's lasting name, so that a restart takes over at once"),
  new Option('--start-at <where>', 'where a new group starts (default: earliest)').choices(['earliest', 'latest']),
  new Option('--stop-at-end', 'stop on catching up'),
  new Option('--compression <codec>', 'for the output').choices(['none', 'gzip', 'snappy', 'lz4', 'zstd']),
  new Option('--session-timeout <seconds>', 'how long a silent member keeps its partitions (default: 20)').argParser(
    number,
  ),
  new Option('--stall-seconds <n>', 'how long without progress is a stall (default: two session timeouts)').argParser(
    number,
  ),
  new Option(
    '--max-rejected-share <share>',
    'stop when more of the latest records are refused (default: 0.95)',
  ).argParser(number),
  new Option('--schema-registry <url>', 'read and write Avro and JSON Schema (default: SCHEMA_REGISTRY_URL)'),
  new Option('--schema-registry-output-format <format>', "for the output (default: the input's)").choices([
    'json',
    'avro',
    'json-schema',
  ]),
  new Option('--schema-registry-subject <name>', "the subject of the output's schema (default: TO-value)"),
  new Option('--tls', 'connect over TLS'),
  new Option('--tls-ca <file>', "the broker's certificate authority, in PEM"),
  new Option('--tls-cert <file>', 'a client certificate, in PEM'),
  new Option('--tls-key <file>', "that certificate's key"),
  new Option('--sasl <mechanism>', 'log in, with KAFKA_SASL_PASSWORD or KAFKA_SASL_TOKEN').choices([
    'plain',
    'scram-sha-256',
    'scram-sha-512',
    'oauthbearer',
  ]),
  new Option('--sasl-username <name>', 'the user (default: KAFKA_SASL_USERNAME)'),
  new Option('--sasl-token-file <file>', 'a file with an OAuth token, read at each login').conflicts('saslTokenUrl'),
  new Option('--sasl-token-url <url>', 'an OAuth token endpoint, with the secret in KAFKA_SASL_CLIENT_SECRET'),
  new Option('--sasl-client-id <id>', 'the OAuth client (default: KAFKA_SASL_CLIENT_ID)'),
  new Option('--sasl-scope <scopes>', 'the OAuth scopes to ask for'),
];

export function addStream(program: Command): void {
  const command = program
    .command('stream')
    .description('score records from a Kafka topic into another, or JSON Lines from standard input')
    .argument('<model>', MODEL)
    .option('--pass <fields>', 'the fields to copy into the output, with commas (repeats; default: all)', fieldList)
    .option('--no-pass', 'copy no fields')
    .option('--output-field <name>', 'the name of the prediction (default: prediction)')
    .option('--no-probabilities', "leave out each class's probability")
    .option('--strict', 'exit with 1 at the end if any record was rejected')
    .option('--json', "print Kafka's totals as one JSON document");
  addOptions(command, 'Kafka:', kafkaFlags());
  addOptions(command, 'The model:', modelFlags());
  addOptions(command, 'Metrics:', [
    new Option('--metrics-port <n>', 'serve /metrics, /drift and /health on this port').argParser(port),
    ...accessFlags(),
  ]);
  command
    .addHelpText(
      'after',
      examples(
        'autopipe stream rides.autopipe < rides.jsonl',
        'autopipe stream rides.autopipe --brokers localhost:9092 --from rides_features --to rides_predictions --pass rideId --output-field price_pred',
      ),
    )
    .action(run);
}
