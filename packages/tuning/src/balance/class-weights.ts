import { column, defineStage, doubleColumn, float64Array, numeric, scalar } from '@autopipe/core';
import * as z from 'zod';
import { classesOf } from './distribution.js';

/** Weighs training rows so that every class counts alike. Name `outputCol` as the learner's `weightCol`. */
export const classWeights = defineStage({
  kind: 'ClassWeights',
  summary: 'Weighs training rows so that every class counts alike; any other row weighs 1.',
  params: z.strictObject({
    labelCol: column('Column of classes.').default('label'),
    weightCol: column('Row weights to start from. Without it, every row weighs 1.').optional(),
    outputCol: column("Weights to add, for the learner's weightCol.").default('weight'),
  }),
  state: z.object({ classes: z.array(z.string()), weights: float64Array }),
  reads: () => ({}),
  fitReads: (p) => ({
    label: scalar(p.labelCol),
    weight: p.weightCol === undefined ? undefined : numeric(p.weightCol),
  }),
  writes: (p) => ({ output: numeric(p.outputCol) }),
  fit({ label, weight }) {
    const { ids, names } = classesOf(label, label.name);
    const sums = new Float64Array(names.length);
    for (let row = 0; row < ids.length; row++) {
      const w = weight ? weight.values[row] : 1;
      // A bad weight is left for the learner to report at its own row.
      if (ids[row] >= 0 && w > 0 && w < Infinity) sums[ids[row]] += w;
    }
    const each = sums.reduce((total, sum) => total + sum, 0) / sums.filter((sum) => sum > 0).length;
    return { classes: [...names], weights: sums.map((sum) => (sum > 0 ? each / sum : 1)) };
  },
  transform(_inputs, _state, _params, context) {
    context.fill();
    return { output: doubleColumn(new Float64Array(context.rows).fill(1)) };
  },
  transformTraining({ label, weight }, state) {
    // These are the rows that were fitted, so the classes come in the same order again.
    const { ids } = classesOf(label, label.name);
    const values = new Float64Array(ids.length);
    for (let row = 0; row < ids.length; row++) {
      values[row] = (weight ? weight.values[row] : 1) * (ids[row] >= 0 ? state.weights[ids[row]] : 1);
    }
    return { output: doubleColumn(values) };
  },
  learned: ({ classes, weights }) => classes.map((name, at) => ({ class: name, weight: weights[at] })),
});
