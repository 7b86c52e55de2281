import type { PredictionColumns } from '@autopipe/core';
import { sqlDouble } from '@autopipe/spark-model/internal';
import { columnSql } from '../table/names.js';
import { rowsOf, withArrays } from '../table/schema.js';
import type { RemotePipeline } from './fitter.js';
import { BATCH } from './parts.js';

/** A view of `batch`, `label` and `prediction`, and for classes the array `shares` of their probabilities. */
export interface Predictions {
  readonly view: string;
}

type Columns = Pick<PredictionColumns, 'labelCol' | 'predictionCol' | 'probabilityCol'>;

/** With `threshold`, the second of two classes is predicted above it, whatever the learner chose. */
export async function predictions(
  fitted: RemotePipeline,
  rows: string,
  columns: Columns,
  { threshold, batch = BATCH }: { threshold?: number; batch?: string } = {},
): Promise<Predictions> {
  const { labelCol, predictionCol, probabilityCol } = columns;
  const scored = await fitted.transform(rows);
  const from =
    probabilityCol === undefined
      ? scored
      : await fitted.view(withArrays(rowsOf(scored), [['_autopipe_shares', columnSql(probabilityCol)]]));
  const prediction =
    threshold === undefined ? columnSql(predictionCol) : `double(_autopipe_shares[1] > ${sqlDouble(threshold)})`;
  const shares = probabilityCol === undefined ? '' : ', _autopipe_shares AS shares';
  return {
    view: `(SELECT ${batch} AS batch, double(${columnSql(labelCol)}) AS label, ${prediction} AS prediction${shares} FROM ${from})`,
  };
}
