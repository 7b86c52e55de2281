// A stage of your own: it learns an upper quantile and caps a column there.
import { column, defineStage, doubleColumn, numeric } from '@autopipe/sdk';
import * as z from 'zod';

export const capper = defineStage({
  kind: 'Capper',
  summary: 'Caps a column at one of its training quantiles.',
  params: z.strictObject({
    inputCol: column('Column to cap.'),
    outputCol: column('Column to add.'),
    quantile: z.number().min(0).max(1).default(0.99).describe('Where to cap.'),
  }),
  state: z.object({ cap: z.number() }),
  reads: (p) => ({ input: numeric(p.inputCol) }),
  writes: (p) => ({ output: numeric(p.outputCol) }),
  fit({ input }, p) {
    const sorted = input.values.filter(Number.isFinite).sort();
    return { cap: sorted.at(Math.floor(p.quantile * (sorted.length - 1))) ?? Number.MAX_VALUE };
  },
  transform({ input }, { cap }, _p, context) {
    const values = new Float64Array(context.rows);
    // With the loop handed to `fill`, scoring one row costs only this loop.
    context.fill(() => {
      for (let row = 0; row < values.length; row++) values[row] = Math.min(input.values[row], cap);
    });
    return { output: doubleColumn(values, input.validity) };
  },
  learned: ({ cap }) => [{ cap }],
});
