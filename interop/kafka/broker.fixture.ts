// A real broker with three listeners: plain, SASL over TLS, and TLS that asks for a client certificate.
import { execFile, spawn } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { createInterface } from 'node:readline';
import { promisify } from 'node:util';
import { freePort, scratchFolder, startService, toolEnv, toolPath } from '../tools/processes.js';

export const USER = { name: 'scorer', password: 'correct-horse' };

export const libraries = toolPath('kafka', 'libs', '*');
const modules = 'org.apache.kafka.common.security';
const encode = (bytes) => (bytes === null ? '-' : Buffer.from(bytes).toString('base64'));
const decode = (text) => (text === '-' ? null : Buffer.from(text, 'base64').toString());

const settings = ({ plain, sasl, mutual, controller }) => `
process.roles=broker,controller
node.id=1
controller.quorum.voters=1@127.0.0.1:${controller}
controller.listener.names=CONTROLLER
listeners=PLAINTEXT://127.0.0.1:${plain},SASL_SSL://127.0.0.1:${sasl},SSL://127.0.0.1:${mutual},CONTROLLER://127.0.0.1:${controller}
listener.security.protocol.map=PLAINTEXT:PLAINTEXT,SASL_SSL:SASL_SSL,SSL:SSL,CONTROLLER:PLAINTEXT
log.dirs=data
auto.create.topics.enable=false
offsets.topic.replication.factor=1
offsets.topic.num.partitions=1
transaction.state.log.replication.factor=1
transaction.state.log.min.isr=1
transaction.state.log.num.partitions=1
transaction.abort.timed.out.transaction.cleanup.interval.ms=500
group.initial.rebalance.delay.ms=0
group.min.session.timeout.ms=1000
broker.heartbeat.interval.ms=500
broker.session.timeout.ms=6000
log.cleaner.enable=false
listener.name.sasl_ssl.oauthbearer.connections.max.reauth.ms=2000
ssl.keystore.type=PEM
ssl.keystore.location=keystore.pem
ssl.truststore.type=PEM
ssl.truststore.location=cert.pem
listener.name.ssl.ssl.client.auth=required
sasl.enabled.mechanisms=PLAIN,SCRAM-SHA-256,SCRAM-SHA-512,OAUTHBEARER
listener.name.sasl_ssl.plain.sasl.jaas.config=${modules}.plain.PlainLoginModule required user_${USER.name}="${USER.password}";
listener.name.sasl_ssl.scram-sha-256.sasl.jaas.config=${modules}.scram.ScramLoginModule required;
listener.name.sasl_ssl.scram-sha-512.sasl.jaas.config=${modules}.scram.ScramLoginModule required;
listener.name.sasl_ssl.oauthbearer.sasl.jaas.config=${modules}.oauthbearer.OAuthBearerLoginModule required unsecuredLoginStringClaim_sub="broker";
`;

export const compileClient = (folder) =>
  promisify(execFile)(
    'javac',
    ['-proc:none', '-cp', libraries, '-d', folder, join(import.meta.dirname, 'Client.java')],
    { env: toolEnv('kafka') },
  );

/** Drives Client.java, one command at a time. */
export function javaClient(folder, address) {
  const args = [
    '-Xmx512m',
    '-Dorg.slf4j.simpleLogger.defaultLogLevel=off',
    '-cp',
    libraries + delimiter + folder,
    'Client',
    address,
  ];
  const child = spawn('java', args, { env: toolEnv('kafka'), stdio: ['pipe', 'pipe', 'ignore'] });
  const answers = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  let files = 0;

  async function ask(...words) {
    child.stdin.write(`${words.join('\t')}\n`);
    const { value = 'The Java client has ended.' } = await answers.next();
    if (!value.startsWith('ok ')) throw new Error(`${words.join(' ')}: ${value}`);
    return Number(value.slice(3));
  }

  return {
    create: (topic, partitions = 1, ...configs) => ask('create', topic, partitions, ...configs),
    /** Creates a topic with a partition on each of these brokers. */
    place: (topic, ...brokers) => ask('place', topic, ...brokers),
    /** Sets the offset that the group of the topic's name has for its first partition. */
    seek: (topic, offset) => ask('seek', topic, offset),
    /** Aborts a group's open transactions, in place of waiting for them to time out. */
    abort: (group) => ask('abort', group),
    openTransactions: () => ask('open', '-'),
    /** Empties a group, in place of waiting for its dead members' sessions to end. */
    evict: (group) => ask('evict', group),
    grow: (topic, partitions) => ask('grow', topic, partitions),
    trim: (topic, offset) => ask('trim', topic, offset),
    /** Sums over the partitions. */
    end: (topic) => ask('end', topic),
    committed: (group) => ask('committed', group),
    /** `commit` and `abort` among the messages end a transaction. */
    write(topic, messages, codec = 'none') {
      const file = join(folder, `messages-${files++}`);
      const line = ({ key = null, value, headers = {} }) =>
        [key, value, ...Object.entries(headers).flat()].map(encode).join('\t');
      writeFileSync(
        file,
        messages.map((message) => (typeof message === 'string' ? message : line(message))).join('\n'),
      );
      return ask('write', topic, file, codec, messages.includes('commit'));
    },
    async read(topic, isolation = 'read_committed') {
      const file = join(folder, `messages-${files++}`);
      await ask('read', topic, file, isolation);
      return readFileSync(file, 'utf8')
        .split('\n')
        .filter(Boolean)
        .map((line) => {
          const [partition, offset, key, value, ...rest] = line.split('\t');
          const headers = {};
          for (let at = 0; at < rest.length; at += 2) headers[decode(rest[at])] = decode(rest[at + 1]);
          return {
            partition: Number(partition),
            offset: Number(offset),
            key: decode(key),
            value: decode(value),
            bytes: value === '-' ? null : Buffer.from(value, 'base64'),
            headers,
          };
        });
    },
    stop: () => child.kill('SIGKILL'),
  };
}

export async function startKafka() {
  const scratch = scratchFolder();
  const path = (name) => join(scratch.path, name);
  const options = { cwd: scratch.path, env: toolEnv('kafka') };
  const run = (command, ...args) => promisify(execFile)(command, args, options);
  const ports = {
    plain: await freePort(),
    sasl: await freePort(),
    mutual: await freePort(),
    controller: await freePort(),
  };

  await run(
    'openssl',
    'req',
    '-x509',
    '-newkey',
    'rsa:2048',
    '-nodes',
    '-days',
    '2',
    '-subj',
    '/CN=test',
    '-addext',
    'subjectAltName=IP:127.0.0.1',
    '-keyout',
    'key.pem',
    '-out',
    'cert.pem',
  );
  writeFileSync(path('keystore.pem'), readFileSync(path('key.pem'), 'utf8') + readFileSync(path('cert.pem'), 'utf8'));
  writeFileSync(path('server.properties'), settings(ports));
  const users = [256, 512].flatMap((bits) => [
    '--add-scram',
    `SCRAM-SHA-${bits}=[name=${USER.name},password=${USER.password}]`,
  ]);
  await Promise.all([
    run(
      'java',
      '-cp',
      libraries,
      'kafka.tools.StorageTool',
      'format',
      '-t',
      'AAAAAAAAAAAAAAAAAAAAAQ',
      '-c',
      'server.properties',
      ...users,
    ),
    compileClient(scratch.path),
  ]);
  const start = () =>
    startService('java', ['-Xmx512m', '-cp', libraries, 'kafka.Kafka', 'server.properties'], {
      ...options,
      ready: (log) => log.includes('Kafka Server started'),
    });
  let broker = await start();
  const address = `127.0.0.1:${ports.plain}`;
  const client = javaClient(scratch.path, address);

  return {
    ...client,
    address,
    saslAddress: `127.0.0.1:${ports.sasl}`,
    mutualAddress: `127.0.0.1:${ports.mutual}`,
    path,
    async restart() {
      await broker.stop('SIGTERM');
      broker = await start();
    },
    async stop() {
      client.stop();
      await broker.stop();
      scratch.remove();
    },
  };
}
