import type { VectorColumn } from '@autopipe/core';

/** Writes `features · coefficients + intercept` for each row. */
export function writeMargins(
  features: VectorColumn,
  coefficients: Float64Array,
  intercept: number,
  out: Float64Array,
): void {
  const rows = out.length;
  if (features.layout === 'sparse') {
    const { offsets, indices, values } = features;
    for (let row = 0, at = offsets[0]; row < rows; row++) {
      let sum = 0;
      for (const end = offsets[row + 1]; at < end; at++) sum += values[at] * coefficients[indices[at]];
      out[row] = sum + intercept;
    }
    return;
  }
  const { slots } = features;
  for (let row = 0; row < rows; row++) out[row] = 0;
  for (let slot = 0; slot < slots.length; slot++) {
    const values = slots[slot];
    const coefficient = coefficients[slot];
    for (let row = 0; row < rows; row++) out[row] += values[row] * coefficient;
  }
  for (let row = 0; row < rows; row++) out[row] += intercept;
}
