// Scripts rely on commands and flags, so they stay for good. `api-report.txt` lists them, so that a change shows in review.
import { expect, test } from 'vitest';
import { createProgram } from './program.js';

function linesOf(command, parent = '') {
  const path = `${parent}${command.name()}`;
  const parameters = command.registeredArguments.map((one) => (one.required ? ` <${one.name()}>` : ` [${one.name()}]`));
  const flags = command.options.flatMap(({ flags, argChoices = [] }) => [
    `${path} ${flags}`,
    ...argChoices.map((choice) => `${path} ${flags} = ${choice}`),
  ]);
  return [path + parameters.join(''), ...flags.sort(), ...command.commands.flatMap((one) => linesOf(one, `${path} `))];
}

test('the commands and flags match their API report', async () => {
  await expect(`${linesOf(createProgram()).join('\n')}\n`).toMatchFileSnapshot('../api-report.txt');
});
