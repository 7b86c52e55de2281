import { defineStage, doubleColumn, Frame, Model, numeric, pipeline } from '@autopipe/core';
import * as z from 'zod';

const times = defineStage({
  kind: 'Times',
  summary: 'Predicts a multiple of x.',
  params: z.strictObject({ factor: z.number() }),
  reads: () => ({ x: numeric('x') }),
  fitReads: () => ({ label: numeric('y') }),
  writes: () => ({ prediction: numeric('prediction') }),
  transform: ({ x }, _state, { factor }) => ({ prediction: doubleColumn(x.values.map((value) => value * factor)) }),
  predicts: () => ({ task: 'regression', labelCol: 'y', predictionCol: 'prediction' }),
});

export const modelTimes = (factor) => pipeline([times({ factor })]).fit(Frame.fromColumns({ x: [0.5], y: [1.5] }));

export const openModel = (bytes) => Model.fromBytes(bytes, [times]);

/** The factor of the model that a URI leads to. */
export async function factorAt(tracker, uri) {
  const { store, path } = await tracker.locate(uri);
  return openModel(await store.read(`${path}/model.autopipe`)).data.stages[0].params.factor;
}
