// Vectors in a plan. SQL cannot index one, so each remembers the columns that its slots came from.
import { sparkStage } from '../saved/stage.js';
import { NAN } from '../sql/quoting.js';
import type { Plan } from './plan.js';

export interface Vector {
  readonly size: number;
  readonly column: string;
  /** Columns that VectorAssembler would join into the same vector. */
  readonly parts: readonly string[];
  /** SQL for one slot. It is null only where the whole vector is. */
  readonly slot: (index: number) => string;
  readonly mayBeNaN: (index: number) => boolean;
}

/** A vector that a Spark stage wrote. JSON is the one way that stock SQL has into it, and keeps every digit. */
export function storedVector(
  plan: Plan,
  column: string,
  size: number,
  known: { dense?: true; finite?: true } = {},
): Vector {
  const shape = 'v STRUCT<type: INT, indices: ARRAY<INT>, `values`: ARRAY<DOUBLE>>';
  function slot(index: number): string {
    const fields = plan.column(`from_json(to_json(named_struct('v', ${column})), '${shape}').v`);
    const values = `${fields}.\`values\``;
    if (known.dense) return `${values}[${index}]`;
    const sparse = `coalesce(get(${values}, int(array_position(${fields}.indices, ${index})) - 1), 0D)`;
    return `IF(${fields}.type = 0, ${sparse}, ${values}[${index}])`;
  }
  return { size, column, parts: [column], slot, mayBeNaN: () => !known.finite };
}

/** A null becomes NaN. */
export function assemble(plan: Plan, inputCols: readonly string[]): string {
  const outputCol = plan.name();
  plan.run(
    inputCols,
    [outputCol],
    sparkStage('feature.VectorAssembler', { inputCols, outputCol, handleInvalid: 'keep' }),
  );
  return outputCol;
}

type Piece = Omit<Vector, 'column'>;

export const scalarPiece = (plan: Plan, sql: string, finite = false): Piece => ({
  size: 1,
  parts: [plan.column(sql)],
  slot: () => plan.column(sql),
  mayBeNaN: () => !finite,
});

export function joinedVector(plan: Plan, all: readonly Piece[]): Vector {
  const pieces = all.filter(({ size }) => size > 0);
  const starts = [0];
  for (const { size } of pieces) starts.push(starts[starts.length - 1] + size);
  function locate(index: number): [Piece, number] {
    const at = starts.findIndex((start) => start > index) - 1;
    return [pieces[at], index - starts[at]];
  }
  const mayBeNaN = (index: number): boolean => {
    const [piece, slot] = locate(index);
    return piece.mayBeNaN(slot);
  };
  const slot = (index: number): string => {
    const [piece, own] = locate(index);
    return piece.mayBeNaN(own) ? `coalesce(${piece.slot(own)}, ${NAN})` : piece.slot(own);
  };
  const parts = (pieces.length > 0 ? pieces : all).flatMap((piece) => piece.parts);
  return { size: starts[pieces.length], column: assemble(plan, parts), parts, slot, mayBeNaN };
}

export const vectorOf = (plan: Plan, slots: readonly string[], finite = false): Vector =>
  joinedVector(
    plan,
    slots.map((sql) => scalarPiece(plan, sql, finite)),
  );
