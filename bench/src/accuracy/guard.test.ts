// Guards the default model's accuracy on three small public tables. Without a budget, nothing here depends on the clock.
import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { evaluate, readTable, train } from '@autopipe/sdk';
import { expect, test } from 'vitest';

const folder = join(import.meta.dirname, '../../../../shared/data/tabular');
if (!existsSync(folder)) console.warn('Skipping the accuracy guard: ../shared is absent.');

/** The split on which the peers were run. */
const isTestRow = (row: number) => createHash('sha256').update(String(row)).digest()[0] < 64;
/** Other seeds move the loss on so few test rows by a few percent. */
const MARGIN = 1.05;

// The losses are AutoGluon 1.6's, with its tree learners and a minute.
test.skipIf(!existsSync(folder)).each([
  ['german-credit', 'default', 'logLoss', 0.485512],
  ['titanic', 'Survived', 'logLoss', 0.428334],
  ['insurance', 'charges', 'rmse', 5135.19],
])('the default model of %s keeps up with AutoGluon', async (name, target, metric, peer) => {
  const table = await readTable(join(folder, `${name}.csv`));
  const { model } = await train(
    table.filter((_, row) => !isTestRow(row)),
    { target },
  );
  expect(
    evaluate(
      model,
      table.filter((_, row) => isTestRow(row)),
    ).metrics[metric],
  ).toBeLessThan(MARGIN * peer);
});
