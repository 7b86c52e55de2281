import * as z from 'zod';
import { isValid } from '../frame/validity.js';
import { defineStage } from '../stage/define.js';
import { numeric, text } from '../stage/ports.js';
import { column } from '../stage/schemas.js';
import { unfit } from './invalid.js';

/** Turns indices back into their labels. */
export const indexToString = defineStage({
  kind: 'IndexToString',
  summary: 'Turns indices back into their labels.',
  params: z.strictObject({
    inputCol: column('Column of indices.'),
    outputCol: column('Text column to add.'),
    labels: z.array(z.string()).optional().describe('The labels in index order. By default, those of the input.'),
  }),
  reads: (p) => ({ input: numeric(p.inputCol) }),
  writes: (p) => ({ output: text(p.outputCol) }),
  transform({ input }, _state, p, context) {
    const labels = p.labels?.length ? p.labels : input.attributes?.levels;
    if (!labels) throw unfit('IndexToString', input, 'carries no labels. Give them in the param labels.', 'bad-param');
    const dictionary = [...new Set(labels)];
    const codeOf = new Map(dictionary.map((label, code) => [label, code]));
    const codes = Int32Array.from(labels, (label) => codeOf.get(label) ?? 0);
    const { length, validity, values: indices } = input;
    const values = new Int32Array(length);
    context.fill(() => {
      for (let row = 0; row < length; row++) {
        if (!isValid(validity, row)) continue;
        const index = Math.trunc(indices[row]);
        if (index >= 0 && index < codes.length) values[row] = codes[index];
        else context.fail(row, input, `holds ${indices[row]}, but the labels go from 0 to ${codes.length - 1}.`);
      }
    });
    return { output: { type: 'string' as const, length, validity, values, dictionary } };
  },
});
