import * as z from 'zod';
import { quote } from '../errors.js';
import { defineStage } from '../stage/define.js';
import { vector } from '../stage/ports.js';
import { column, float64Array } from '../stage/schemas.js';
import { rescale } from './rescale.js';
import { forEachSlot, moments } from './slot-statistics.js';

/** Rescales each slot of a vector to unit standard deviation. */
export const standardScaler = defineStage({
  kind: 'StandardScaler',
  summary: 'Rescales each slot of a vector to unit standard deviation.',
  params: z.strictObject({
    inputCol: column('Vector to rescale.'),
    outputCol: column('Vector to add.'),
    withMean: z.boolean().default(false).describe('Subtract the training mean first, which makes the vector dense.'),
    withStd: z.boolean().default(true).describe('Divide by the sample standard deviation. A constant slot becomes 0.'),
  }),
  state: z.object({ mean: float64Array, std: float64Array }),
  reads: (p) => ({ input: vector(p.inputCol) }),
  writes: (p) => ({ output: vector(p.outputCol) }),
  fit({ input }, _p, context) {
    const mean = new Float64Array(input.size);
    const std = new Float64Array(input.size);
    forEachSlot('StandardScaler', input, (slot, values, zeros) => ([mean[slot], std[slot]] = moments(values, zeros)));
    const spoilt = mean.findIndex((value) => !Number.isFinite(value));
    if (spoilt >= 0) {
      const slot = quote(input.attributes?.slots?.[spoilt].name ?? String(spoilt));
      const message = `Slot ${slot} of ${quote(input.name)} holds NaN or infinity, so all of it scales to NaN. Impute it first.`;
      context.warn({ code: 'not-finite', column: input.name, message });
    }
    return { mean, std };
  },
  transform({ input }, { mean, std }, p, context) {
    const zeros = new Float64Array(std.length);
    const scale = std.map((deviation) => {
      if (!p.withStd) return 1;
      return deviation === 0 ? 0 : 1 / deviation;
    });
    return {
      output: rescale('StandardScaler', input, { shift: p.withMean ? mean : zeros, scale, offset: zeros }, context),
    };
  },
  learned: ({ mean, std }) => Array.from(mean, (_, slot) => ({ slot, mean: mean[slot], std: std[slot] })),
});
