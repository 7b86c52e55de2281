import type { Model, Notice } from '@autopipe/core';
import { counted, listOption, pairsOf, phrase, quote, stagesOf, worded } from '@autopipe/core/internal';
import { labelsOf, wordsOf } from './prune.js';
import { looksLikeAddress } from './texts.js';

/** Warns of each column whose e-mail addresses the model holds in clear, as levels or as the items of a list. */
export function addressAlerts(model: Model): Notice[] {
  const addresses = new Map(model.inputs.map(({ name }) => [name, new Set<string>()]));
  for (const stage of stagesOf(model)) {
    const words = wordsOf(stage);
    const lists = words ? [words] : (labelsOf(stage) ?? []);
    for (const [at, texts] of lists.entries()) {
      const found = addresses.get(pairsOf(stage.params).inputCols[at]);
      for (const text of texts) if (looksLikeAddress(text)) found?.add(text.toLowerCase());
    }
  }
  return [...addresses]
    .filter(([, { size }]) => size > 0)
    .map(([column, { size }]) => {
      const held = `The model holds ${counted(size, 'value')} of ${quote(column)} that ${size === 1 ? 'looks like an e-mail address' : 'look like e-mail addresses'}`;
      const message = phrase`${held}, which anyone who has the file can read. To train without them, use ${listOption('drop', column)}.`;
      return { code: 'private-values', column, count: size, ...worded(message) };
    });
}
