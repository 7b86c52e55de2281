// Scores many rows in WebAssembly, a block at a time. It adds in the same order as `rows.ts`, so the bits agree.
import type { SparseVectorColumn, VectorColumn } from '@autopipe/core';
import { plain } from '../../generated/tree-scores.js';
import { MAX_DEPTH } from '../ensemble.js';
import { Arena, compile, growTo, instantiate, setGlobals } from '../webassembly.js';
import type { Plan } from './plan.js';

interface Scorer {
  readonly memory: WebAssembly.Memory;
  readonly kernel: { scoreTree(root: number, count: number, lists: number): void };
}

const MOST_ROWS = 2048;
const FEWEST_ROWS = 32;
const BLOCK_BYTES = 2 ** 22;
const MOST_BYTES = 2 ** 30;

let module: WebAssembly.Module | undefined;
/** Held weakly, so that the memory that one large model needed is given back. */
let kept: WeakRef<Scorer> | undefined;

function openScorer(): Scorer {
  let scorer = kept?.deref();
  if (!scorer) {
    const memory = new WebAssembly.Memory({ initial: 1 });
    scorer = { memory, kernel: instantiate((module ??= compile(plain)), memory) as Scorer['kernel'] };
    kept = new WeakRef(scorer);
  }
  return scorer;
}

/** Whether there are enough rows to repay copying the trees into the kernel's memory, and room for both. */
export function blocksPay({ state, nodes, slots, leafValues }: Plan, rows: number): boolean {
  const bytes = nodes.byteLength + 2 * leafValues.byteLength + state.sets.byteLength + 8 * FEWEST_ROWS * slots.length;
  return rows >= FEWEST_ROWS && 16 * rows * state.treeWeights.length >= state.feature.length && bytes < MOST_BYTES;
}

/** Writes the entries of some rows into the block's columns, or with `erase` takes them out again. */
function scatter(
  { columnOf }: Plan,
  features: SparseVectorColumn,
  from: number,
  to: number,
  block: Float64Array,
  stride: number,
  erase: boolean,
): void {
  for (let row = from; row < to; row++) {
    for (let at = features.offsets[row]; at < features.offsets[row + 1]; at++) {
      const column = columnOf.get(features.indices[at]);
      if (column !== undefined) block[column * stride + row - from] = erase ? 0 : features.values[at];
    }
  }
}

export function scoreBlocks(plan: Plan, features: VectorColumn, sums: readonly Float64Array[]): void {
  const { state, slots } = plan;
  const fitting = Math.floor(BLOCK_BYTES / 8 / (slots.length + sums.length));
  const size = Math.min(features.length, MOST_ROWS, Math.max(FEWEST_ROWS, fitting));
  // Columns a power of two apart would compete for the same cache sets.
  const stride = size + 8;
  const arena = new Arena();
  const tables = { nodes: plan.nodes, sets: state.sets, leafOutputs: state.leafOutputs, leafValues: plan.leafValues };
  const placed = Object.entries(tables).map(([name, table]) => ({
    name,
    table,
    address: arena.take(table.byteLength),
  }));
  const [columns, totals] = [arena.take(8 * stride * slots.length), arena.take(8 * stride * sums.length)];
  const lists = arena.take(4 * stride * (MAX_DEPTH + 2));
  const { memory, kernel } = openScorer();
  growTo(memory, arena.end);
  for (const { name, table, address } of placed) {
    new Uint8Array(memory.buffer).set(new Uint8Array(table.buffer, table.byteOffset, table.byteLength), address);
    setGlobals(kernel, { [name]: address });
  }
  setGlobals(kernel, { columns, sums: totals, columnBytes: 8 * stride });
  const block = new Float64Array(memory.buffer, columns, stride * slots.length);
  const blockSums = new Float64Array(memory.buffer, totals, stride * sums.length);
  if (features.layout === 'sparse') block.fill(0);

  for (let from = 0; from < features.length; from += size) {
    const to = Math.min(from + size, features.length);
    if (features.layout === 'sparse') scatter(plan, features, from, to, block, stride, false);
    else slots.forEach((slot, column) => block.set(features.slots[slot].subarray(from, to), column * stride));
    state.base.forEach((value, output) => blockSums.fill(value, output * stride, (output + 1) * stride));
    for (let tree = 0; tree < state.treeWeights.length; tree++) kernel.scoreTree(state.roots[tree], to - from, lists);
    sums.forEach((sum, output) => sum.set(blockSums.subarray(output * stride, output * stride + to - from), from));
    if (features.layout === 'sparse') scatter(plan, features, from, to, block, stride, true);
  }
}
