// Commander is CommonJS. Importing it would first have Node scan its source for exports, which slows every start.
import { createRequire } from 'node:module';
import type * as Commander from 'commander';

export type Command = Commander.Command;
export type Option = Commander.Option;
export const { Command, CommanderError, InvalidArgumentError, Option } = createRequire(import.meta.url)(
  'commander',
) as typeof Commander;
