import * as z from 'zod';
import { defineStage } from '../stage/define.js';
import { vector } from '../stage/ports.js';
import { column, float64Array } from '../stage/schemas.js';
import { rescale } from './rescale.js';
import { extent, forEachSlot } from './slot-statistics.js';

/** Rescales each slot of a vector to a range. */
export const minMaxScaler = defineStage({
  kind: 'MinMaxScaler',
  summary: "Maps each slot's training range onto [min, max], without clipping. A constant slot gets the middle.",
  params: z
    .strictObject({
      inputCol: column('Vector to rescale.'),
      outputCol: column('Vector to add.'),
      min: z.number().default(0).describe('What the least training value becomes.'),
      max: z.number().default(1).describe('What the greatest training value becomes.'),
    })
    .refine((p) => p.min < p.max, 'min must be below max'),
  state: z.object({ originalMin: float64Array, originalMax: float64Array }),
  reads: (p) => ({ input: vector(p.inputCol) }),
  writes: (p) => ({ output: vector(p.outputCol) }),
  fit({ input }) {
    const originalMin = new Float64Array(input.size);
    const originalMax = new Float64Array(input.size);
    forEachSlot('MinMaxScaler', input, (slot, values, zeros) => {
      [originalMin[slot], originalMax[slot]] = extent(values, zeros);
    });
    return { originalMin, originalMax };
  },
  transform({ input }, { originalMin, originalMax }, { min, max }, context) {
    const scale = originalMin.map((least, slot) =>
      originalMax[slot] > least ? (max - min) / (originalMax[slot] - least) : 0,
    );
    const shift = originalMin.map((least, slot) => (scale[slot] === 0 ? 0 : least));
    const offset = scale.map((factor) => (factor === 0 ? (min + max) / 2 : min));
    return { output: rescale('MinMaxScaler', input, { shift, scale, offset }, context) };
  },
  learned: ({ originalMin, originalMax }) =>
    Array.from(originalMin, (min, slot) => ({ slot, min, max: originalMax[slot] })),
});
