import { statSync } from 'node:fs';
import { AutopipeError, locate } from '@autopipe/sdk/internal';
import { note } from './terminal.js';

export async function readText(uri: string): Promise<string> {
  const { store, path } = await locate(uri);
  return new TextDecoder().decode(await store.read(path));
}

export async function writeReport(uri: string, html: string): Promise<void> {
  const { store, path } = await locate(uri);
  await store.write(path, new TextEncoder().encode(html), { overwrite: true });
  note(`Wrote the report to ${uri}.`);
}

function identity(path: string): string | undefined {
  try {
    const found = statSync(path, { bigint: true });
    return found.isFile() ? `${found.dev}:${found.ino}` : undefined;
  } catch {
    return path;
  }
}

/** Refuses to let a model or a report replace the data that it is made from. */
export function protectInput(input: string, outputs: Readonly<Record<string, string | undefined>>): void {
  for (const [flag, output] of Object.entries(outputs)) {
    if (output === undefined || identity(input) === undefined || identity(output) !== identity(input)) continue;
    throw new AutopipeError('bad-param', `--${flag} names ${input}, which is being read. Name another file.`, {
      param: flag,
    });
  }
}
