import * as z from 'zod';
import { defineStage, doubleColumn, featureStages, numeric } from '../index.js';

/** A regressor that predicts the sum of its inputs, less their gaps. */
export const adding = defineStage({
  kind: 'Adding',
  summary: '',
  params: z.strictObject({ inputCols: z.array(z.string()) }),
  reads: (p) => ({ inputs: p.inputCols.map(numeric) }),
  fitReads: () => ({ label: numeric('y') }),
  writes: () => ({ prediction: numeric('prediction') }),
  transform({ inputs }, _state, _p, { rows, fill }) {
    const sums = new Float64Array(rows);
    fill(() => {
      for (let row = 0; row < rows; row++) sums[row] = inputs.reduce((sum, { values }) => sum + (values[row] || 0), 0);
    });
    return { prediction: doubleColumn(sums) };
  },
  predicts: () => ({ task: 'regression', labelCol: 'y', predictionCol: 'prediction' }),
});

export const kinds = [...featureStages, adding];
