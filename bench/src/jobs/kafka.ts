import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { figure, markdownTable, median, verdict, type Job } from '../compare.js';
import { benchPath, toolsPath } from '../places.js';
import { execute } from '../programs.js';
import { rideRecords } from '../ride-records.js';
import { freePort, withService } from '../services.js';
import { ridesTable } from '../tables.js';
import { trainedModel } from '../training.js';

const TOPIC = 'rides';
const RECORDS = 200_000;
const PARTITIONS = 4;
const LEAST_SHARE = 0.8;

const contenders = {
  Autopipe: ['score'],
  'its relay': ['copy'],
  "a relay on the client's stream": ['stream'],
  'Autopipe, exactly once': ['score', 'exactly-once'],
  'its relay, exactly once': ['copy', 'exactly-once'],
};
type Name = keyof typeof contenders;
const pairs: readonly [Name, Name][] = [
  ['Autopipe', 'its relay'],
  ['Autopipe', "a relay on the client's stream"],
  ['Autopipe, exactly once', 'its relay, exactly once'],
];

/** The broker that the interop suites pin. */
function brokerLibraries(): string {
  const folder = toolsPath('kafka');
  const stamp = toolsPath('kafka.installed');
  if (!existsSync(stamp)) {
    execute('mvn', [
      '-q',
      '-B',
      '-f',
      benchPath('..', 'interop', 'tools', 'pom.xml'),
      'dependency:copy-dependencies',
      `-DoutputDirectory=${folder}`,
    ]);
    writeFileSync(stamp, '');
  }
  return join(folder, '*');
}

async function withBroker<Result>(work: (address: string) => Promise<Result>): Promise<Result> {
  const address = `127.0.0.1:${await freePort()}`;
  const controller = `127.0.0.1:${await freePort()}`;
  const file = toolsPath('scratch', 'kafka.properties');
  const data = toolsPath('scratch', 'kafka-data');
  const singles = [
    'offsets.topic.replication.factor',
    'offsets.topic.num.partitions',
    'transaction.state.log.replication.factor',
    'transaction.state.log.min.isr',
    'transaction.state.log.num.partitions',
    'node.id',
  ];
  const settings = [
    'process.roles=broker,controller',
    `controller.quorum.voters=1@${controller}`,
    'controller.listener.names=CONTROLLER',
    `listeners=PLAINTEXT://${address},CONTROLLER://${controller}`,
    `log.dirs=${data}`,
    'group.initial.rebalance.delay.ms=0',
    ...singles.map((name) => `${name}=1`),
  ];
  const clear = (): void => rmSync(data, { recursive: true, force: true, maxRetries: 3 });
  const java = ['-Xmx512m', '-XX:TieredStopAtLevel=1', '-cp', brokerLibraries()];
  clear();
  writeFileSync(file, settings.join('\n'));
  execute('java', [...java, 'kafka.tools.StorageTool', 'format', '-t', 'AAAAAAAAAAAAAAAAAAAAAQ', '-c', file]);
  const broker = {
    command: ['java', ...java, 'kafka.Kafka', file],
    isReady: (log: string): boolean => log.includes('Kafka Server started'),
  };
  return withService(broker, () => work(address)).finally(clear);
}

async function fillTopic(address: string): Promise<void> {
  const { Admin, Producer } = await import('@platformatic/kafka');
  const client = { clientId: 'bench', bootstrapBrokers: [address], retries: 20, timeout: 30_000 };
  const admin = new Admin(client);
  const producer = new Producer({ ...client, idempotent: true });
  const records = rideRecords(5000);
  await admin.createTopics({ topics: [TOPIC], partitions: PARTITIONS });
  while (!(await admin.listTopics()).includes(TOPIC));
  for (let first = 0; first < RECORDS; first += records.length) {
    const messages = records.map((record, at) => ({
      topic: TOPIC,
      key: Buffer.from(String(first + at)),
      value: Buffer.from(`{"rideId":${first + at},${record.slice(1)}`),
    }));
    await producer.send({ messages });
  }
  await Promise.all([admin.close(), producer.close()]);
}

export const kafka: Job = {
  name: 'kafka',
  summary: `Score ${RECORDS.toLocaleString('en')} rides from one topic into another with the linear pipeline, beside relays that only copy them. "Its relay" is the scorer with no JSON and no model. It needs Java 17 and Maven.`,
  run({ runs = 3 }) {
    const model = trainedModel('rides', ridesTable());
    const program = createRequire(import.meta.url).resolve('#kafka-contender');
    return withBroker(async (address) => {
      await fillTopic(address);
      const results = Object.keys(contenders).map((name) => ({
        name: name as Name,
        passes: [] as { time: number; cpu: number }[],
      }));
      for (let run = 0; run < runs; run++) {
        for (const { name, passes } of results) {
          const [who, ...mode] = contenders[name];
          passes.push(
            JSON.parse(
              execute(process.execPath, [program, who, address, TOPIC, String(RECORDS), model, ...mode]).stdout,
            ) as (typeof passes)[number],
          );
        }
      }
      const middle = (name: Name, key: 'time' | 'cpu'): number =>
        median(results.find((result) => result.name === name)?.passes.map((pass) => pass[key]) ?? []);
      const rows = results.map(({ name }) => [name, figure(1e6 / middle(name, 'time')), figure(middle(name, 'cpu'))]);
      const verdicts = pairs.map(([ours, peer]) => {
        const share = middle(peer, 'time') / middle(ours, 'time');
        return `- ${verdict(share >= LEAST_SHARE)}: throughput is ${figure(share)} × that of ${peer}; the target is at least ${LEAST_SHARE}.`;
      });
      return `${markdownTable([['', 'Records a second', 'CPU, µs a record'], ...rows])}\n\n${verdicts.join('\n')}`;
    });
  },
};
