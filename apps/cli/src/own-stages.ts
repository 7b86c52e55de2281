// `--stages FILE`: a module of the user's own stages. Only this flag loads code; a model never names any.
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { StageKind } from '@autopipe/sdk';
import { AutopipeError, messageOf } from '@autopipe/sdk/internal';
import type { Command } from './commander.js';
import { repeated } from './flags.js';

/** What a command's action finds among its flags. It goes to `loadModel` and its like as it is. */
export interface StagesFlag {
  readonly stages?: readonly StageKind[];
}

const isKind = (value: unknown): value is StageKind =>
  typeof (value as Partial<StageKind> | null | undefined)?.definition?.transform === 'function';

const unusable = (file: string, problem: string, cause?: unknown): AutopipeError =>
  new AutopipeError('bad-param', `--stages ${file} ${problem}`, { param: 'stages', file }, { cause });

async function importModule(file: string): Promise<Record<string, unknown>> {
  if (!existsSync(file)) throw unusable(file, 'does not exist.');
  try {
    return (await import(pathToFileURL(resolve(file)).href)) as Record<string, unknown>;
  } catch (error) {
    const isTypeScript = (error as NodeJS.ErrnoException | undefined)?.code === 'ERR_UNKNOWN_FILE_EXTENSION';
    const problem = isTypeScript ? 'This version of Node loads only JavaScript: compile it first.' : messageOf(error);
    throw unusable(file, `could not be loaded. ${problem}`, error);
  }
}

/** Every stage that a module exports: by name, in a list, or in a CommonJS module's object. */
async function kindsIn(file: string): Promise<StageKind[]> {
  const module = await importModule(file);
  const inDefault = typeof module.default === 'object' && module.default !== null ? Object.values(module.default) : [];
  const kinds = [...Object.values(module), ...(inDefault as unknown[])].flat().filter(isKind);
  if (kinds.length === 0) throw unusable(file, 'exports no stage. Export what `defineStage` returns.');
  return kinds;
}

/** Adds the flag, and loads its modules before the command's action runs. */
export function withStagesFlag(command: Command): Command {
  return command
    .option('--stages <file>', 'a JavaScript module that exports stages of your own (repeats)', repeated)
    .hook('preAction', async () => {
      const files = command.getOptionValue('stages') as string[] | undefined;
      if (files) command.setOptionValue('stages', (await Promise.all(files.map(kindsIn))).flat());
    });
}
