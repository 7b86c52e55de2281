import type { Model } from '@autopipe/core';
import { annotateModel } from '@autopipe/core/internal';
import { redact } from './secrets.js';

/** The name of our own file in a model's folder. */
export const MODEL_FILE = 'model.autopipe';

/** The model file as it is logged: with no secret in the name of its training data. */
export function modelBytes(model: Model | Uint8Array): Uint8Array {
  if (model instanceof Uint8Array) return model;
  const { provenance } = model.data;
  const source = provenance.source && redact(provenance.source);
  return (
    source === provenance.source ? model : annotateModel(model, { provenance: { ...provenance, source } })
  ).toBytes();
}
