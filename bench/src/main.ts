import { appendFileSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus, loadavg } from 'node:os';
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { messageOf, suggest } from '@autopipe/core/internal';
import type { Job, Settings } from './compare.js';
import { jobs } from './jobs/index.js';
import { pins } from './peers.js';
import { toolsPath } from './places.js';

const usage = `Usage: pnpm bench [JOB…] [--runs N] [--data FOLDER] [--against CHECKOUT]

With no job named, all run but those marked *.

${jobs.map(({ name, summary, optional }) => `  ${(optional ? `${name} *` : name).padEnd(18)}${summary}`).join('\n')}`;

/** pnpm runs a script in its package's folder, and says where it was called from. */
const folder = (path: string | undefined): string | undefined => path && resolve(process.env.INIT_CWD ?? '.', path);

function parse(): { chosen: readonly Job[]; settings: Settings } {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      runs: { type: 'string' },
      data: { type: 'string' },
      against: { type: 'string' },
      help: { type: 'boolean' },
    },
  });
  if (values.help) {
    console.log(usage);
    process.exit(0);
  }
  if (values.runs !== undefined && !/^[1-9]\d*$/.test(values.runs))
    throw new Error('--runs takes a whole number from 1.');
  const named = positionals.map((name) => {
    const job = jobs.find((candidate) => candidate.name === name);
    if (!job)
      throw new Error(
        `There is no job "${name}". ${suggest(
          name,
          jobs.map((known) => known.name),
        )}`,
      );
    return job;
  });
  return {
    chosen: named.length > 0 ? named : jobs.filter((job) => !job.optional),
    settings: {
      runs: values.runs ? Number(values.runs) : undefined,
      data: folder(values.data),
      against: folder(values.against),
    },
  };
}

async function run({ chosen, settings }: ReturnType<typeof parse>): Promise<void> {
  const results = toolsPath('results.md');
  const print = (text: string): void => {
    console.log(`${text}\n`);
    appendFileSync(results, `${text}\n\n`);
  };
  writeFileSync(results, '');
  print(
    `${availableParallelism()} cores (${cpus()[0]?.model ?? process.arch}), Node ${process.versions.node}, load ${loadavg()[0].toFixed(1)} at the start.`,
  );
  print(`Peers: ${[...new Set(Object.values(pins).flat())].join(', ').replaceAll('==', ' ')}.`);
  for (const job of chosen) {
    print(`## ${job.name}\n\n${job.summary}`);
    try {
      print(await job.run(settings));
    } catch (error) {
      print(`Failed: ${messageOf(error)}`);
      process.exitCode = 1;
    }
  }
  console.error(`Saved in ${results}`);
}

let request: ReturnType<typeof parse>;
try {
  request = parse();
} catch (error) {
  console.error(`${messageOf(error)}\n\n${usage}`);
  process.exit(2);
}
await run(request);
