import { loadModel, modelDeclarations } from '@autopipe/sdk/internal';
import { InvalidArgumentError, type Command } from '../commander.js';
import { examples, MODEL } from '../flags.js';
import type { StagesFlag } from '../own-stages.js';
import { print, printJson, showNotice } from '../terminal.js';

interface Flags extends StagesFlag {
  readonly name?: string;
  readonly json?: boolean;
}

function typeName(text: string): string {
  if (/^[A-Za-z_$][\w$]*$/.test(text)) return text;
  throw new InvalidArgumentError('It must be a TypeScript name, such as Loan.');
}

async function run(uri: string, { name, json, stages }: Flags): Promise<void> {
  const types = modelDeclarations(await loadModel(uri, { stages, onNotice: showNotice }), name);
  if (json) printJson({ types });
  else print(types);
}

export function addTypes(program: Command): void {
  program
    .command('types')
    .description("print a model's input and prediction as TypeScript types")
    .argument('<model>', MODEL)
    .option('--name <name>', 'what the names of the types start with (default: Model)', typeName)
    .option('--json', 'print one JSON document')
    .addHelpText('after', examples('autopipe types loans.autopipe --name Loan > loan-model.ts'))
    .action(run);
}
