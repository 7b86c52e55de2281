import * as z from 'zod';
import type { DoubleColumn, Slot, SparseVectorColumn, VectorColumn } from '../frame/column.js';
import { isValid } from '../frame/validity.js';
import { sparseVector } from '../frame/vectors.js';
import type { TransformContext } from '../stage/contract.js';
import { defineStage } from '../stage/define.js';
import { typed, vector, type Input } from '../stage/ports.js';
import { column, columns } from '../stage/schemas.js';
import { handleInvalid } from './invalid.js';
import { MAX_NAMED_SLOTS, slotsOrNumbers } from './slots.js';

type Part = Input<DoubleColumn | VectorColumn>;

const sizeOf = (part: Part): number => (part.type === 'vector' ? part.size : 1);

function slotsOf(part: Part): readonly Slot[] {
  const { name, sources, attributes: { levels, origin } = {} } = part;
  if (part.type === 'double') return [{ name, sources, ...(levels && { levels }), ...(origin && { origin }) }];
  return slotsOrNumbers(part).map((slot) => ({ sources, ...slot, name: `${name}_${slot.name}` }));
}

function checkGaps(parts: readonly Part[], skip: boolean, context: TransformContext): void {
  const refuse = (row: number, part: Input): void =>
    skip
      ? context.skip(row, part)
      : context.fail(row, part, "is missing. Impute it, or set handleInvalid to 'skip' or 'keep'.");
  for (const part of parts) {
    const { length, validity } = part;
    if (part.type === 'double') {
      const { values } = part;
      context.fill(() => {
        for (let row = 0; row < length; row++) if (Number.isNaN(values[row])) refuse(row, part);
      });
    } else if (validity) {
      context.fill(() => {
        for (let row = 0; row < length; row++) if (!isValid(validity, row)) refuse(row, part);
      });
    }
  }
}

const isSparse = (part: Part): part is Input<SparseVectorColumn> => part.type === 'vector' && part.layout === 'sparse';
function arraysOf(part: Part): readonly Float64Array[] {
  if (part.type === 'double') return [part.values];
  return isSparse(part) ? [] : part.slots;
}

interface Piece {
  readonly size: number;
  readonly arrays: readonly Float64Array[];
  readonly sparse: SparseVectorColumn | undefined;
}

function joinRows(pieces: readonly Piece[], { length, offsets, indices, values }: SparseVectorColumn): void {
  let to = 0;
  for (let row = 0; row < length; row++) {
    let first = 0;
    for (let piece = 0; piece < pieces.length; piece++) {
      const { size, arrays, sparse } = pieces[piece];
      if (sparse && isValid(sparse.validity, row)) {
        for (let at = sparse.offsets[row], end = sparse.offsets[row + 1]; at < end; at++) {
          indices[to] = first + sparse.indices[at];
          values[to++] = sparse.values[at];
        }
      } else {
        for (let slot = 0; slot < size; slot++) {
          const value = sparse ? NaN : arrays[slot][row];
          indices[to] = first + slot;
          values[to] = value;
          to += Number(value !== 0);
        }
      }
      first += size;
    }
    offsets[row + 1] = to;
  }
}

function assembleSparse(parts: readonly Part[], size: number, context: TransformContext): VectorColumn {
  const { rows } = context;
  const room = (part: Part): number => (isSparse(part) && !part.validity ? part.indices.length : rows * sizeOf(part));
  const output = sparseVector(
    rows,
    size,
    parts.reduce((sum, part) => sum + room(part), 0),
  );
  const pieces = parts.map((part) => ({
    size: sizeOf(part),
    arrays: arraysOf(part),
    sparse: isSparse(part) ? part : undefined,
  }));
  context.fill(() => joinRows(pieces, output));
  return output;
}

/** Joins numeric columns and vectors into one vector. */
export const vectorAssembler = defineStage({
  kind: 'VectorAssembler',
  summary: 'Joins numeric columns and vectors into one vector, which is sparse if any of them is.',
  params: z.strictObject({
    inputCols: columns('Numeric, boolean or vector columns to join.'),
    outputCol: column('Vector to add.'),
    handleInvalid: handleInvalid('For a null or NaN: stop, drop the row, or write NaN.'),
  }),
  reads: (p) => ({ parts: p.inputCols.map((name) => typed(name, 'double', 'vector')) }),
  writes: (p) => ({ output: vector(p.outputCol) }),
  transform({ parts }, _state, p, context) {
    context.fill();
    if (p.handleInvalid !== 'keep') checkGaps(parts, p.handleInvalid === 'skip', context);
    const size = parts.reduce((sum, part) => sum + sizeOf(part), 0);
    const output: VectorColumn = parts.some(isSparse)
      ? assembleSparse(parts, size, context)
      : { type: 'vector', layout: 'dense', length: context.rows, size, slots: parts.flatMap(arraysOf), validity: null };
    return { output: { ...output, attributes: size > MAX_NAMED_SLOTS ? {} : { slots: parts.flatMap(slotsOf) } } };
  },
});
