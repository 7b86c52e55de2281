// Two brokers with nothing replicated. The first keeps the transactions, and the second the groups' offsets.
import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { eventually } from '../tools/command.js';
import { freePort, scratchFolder, startService, toolEnv } from '../tools/processes.js';
import { compileClient, javaClient, libraries } from './broker.fixture.js';

const settings = (node, { brokers, controller }) => `
process.roles=${node === 1 ? 'broker,controller' : 'broker'}
node.id=${node}
controller.quorum.voters=1@127.0.0.1:${controller}
controller.listener.names=CONTROLLER
listeners=PLAINTEXT://127.0.0.1:${brokers[node - 1]}${node === 1 ? `,CONTROLLER://127.0.0.1:${controller}` : ''}
listener.security.protocol.map=PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT
log.dirs=data-${node}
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
log.cleaner.enable=false
`;

export async function startTwoBrokers() {
  const scratch = scratchFolder();
  const options = { cwd: scratch.path, env: toolEnv('kafka') };
  const ports = { brokers: [await freePort(), await freePort()], controller: await freePort() };
  async function format(node) {
    writeFileSync(join(scratch.path, `${node}.properties`), settings(node, ports));
    const args = ['kafka.tools.StorageTool', 'format', '-t', 'AAAAAAAAAAAAAAAAAAAAAQ', '-c', `${node}.properties`];
    await promisify(execFile)('java', ['-cp', libraries, ...args], options);
  }
  const start = (node) =>
    startService('java', ['-Xmx400m', '-cp', libraries, 'kafka.Kafka', `${node}.properties`], {
      ...options,
      ready: (log) => log.includes('Kafka Server started'),
    });
  await Promise.all([format(1), format(2), compileClient(scratch.path)]);
  const brokers = await Promise.all([start(1), start(2)]);
  const address = `127.0.0.1:${ports.brokers[0]}`;
  const client = javaClient(scratch.path, address);
  await eventually(() => client.place('__consumer_offsets', 2).then(Boolean, () => false));
  await client.place('__transaction_state', 1);
  return {
    ...client,
    address,
    path: (name) => join(scratch.path, name),
    stopSecond: () => brokers[1].stop('SIGTERM'),
    startSecond: async () => void (brokers[1] = await start(2)),
    async stop() {
      client.stop();
      await Promise.all(brokers.map((broker) => broker.stop()));
      scratch.remove();
    },
  };
}
