// The transform that both scalers share.
import { AutopipeError, counted, quote } from '../errors.js';
import type { DenseVectorColumn, SparseVectorColumn, VectorColumn } from '../frame/column.js';
import { denseVector, scatter } from '../frame/vectors.js';
import type { TransformContext } from '../stage/contract.js';
import type { Input } from '../stage/ports.js';
import { checkSize } from './invalid.js';

/** Each slot becomes (x − shift) × scale + offset. */
export interface Scaling {
  readonly shift: Float64Array;
  readonly scale: Float64Array;
  readonly offset: Float64Array;
}

/** 4 GB of doubles: beyond it, making a sparse vector dense would end the process rather than the job. */
const MAX_DENSE_CELLS = 2 ** 29;

function rescaleSparse(input: SparseVectorColumn, { scale }: Scaling, context: TransformContext): VectorColumn {
  const { length, offsets, indices, values } = input;
  const scaled = new Float64Array(values.length);
  context.fill(() => {
    for (let at = 0, end = offsets[length]; at < end; at++) scaled[at] = values[at] * scale[indices[at]];
  });
  return { ...input, values: scaled };
}

function rescaleDense(
  from: DenseVectorColumn,
  to: DenseVectorColumn,
  scaling: Scaling,
  context: TransformContext,
): void {
  const { length, size, slots: sources } = from;
  const { slots: targets } = to;
  const { shift: shifts, scale: scales, offset: offsets } = scaling;
  context.fill(() => {
    for (let slot = 0; slot < size; slot++) {
      const source = sources[slot];
      const target = targets[slot];
      const shift = shifts[slot];
      const scale = scales[slot];
      const offset = offsets[slot];
      for (let row = 0; row < length; row++) target[row] = (source[row] - shift) * scale + offset;
    }
  });
}

function rescaleToDense(
  kind: string,
  input: Input<VectorColumn>,
  scaling: Scaling,
  context: TransformContext,
): VectorColumn {
  const { length, size, validity, name } = input;
  if (input.layout === 'sparse' && length * size > MAX_DENSE_CELLS) {
    const shape = `${counted(length, 'row')} by ${counted(size, 'slot')}`;
    const message = `${kind} would make ${quote(name)} dense, at ${shape}. StandardScaler without withMean keeps it sparse.`;
    throw new AutopipeError('limit-exceeded', message, { column: name, stage: kind });
  }
  const output = denseVector(length, size);
  if (input.layout === 'sparse') context.fill(() => scatter(input, output));
  rescaleDense(input.layout === 'sparse' ? output : input, output, scaling, context);
  return { ...output, validity };
}

/** A sparse vector stays sparse where nothing is added to it. Slots keep their names, but are no longer categories. */
export function rescale(
  kind: string,
  input: Input<VectorColumn>,
  scaling: Scaling,
  context: TransformContext,
): VectorColumn {
  checkSize(kind, input, scaling.scale.length);
  const isZero = (value: number): boolean => value === 0;
  const output =
    input.layout === 'sparse' && scaling.shift.every(isZero) && scaling.offset.every(isZero)
      ? rescaleSparse(input, scaling, context)
      : rescaleToDense(kind, input, scaling, context);
  const slots = input.attributes?.slots?.map(({ levels: _levels, ...slot }) => slot);
  return { ...output, attributes: slots && { slots } };
}
