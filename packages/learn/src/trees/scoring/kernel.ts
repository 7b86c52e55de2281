// The host's view of assembly/tree-scores.
import { plain } from '../../generated/tree-scores.js';
import { Allocator, compile, growTo, instantiate, setGlobals } from '../../webassembly.js';
import type { Crowns } from './crowns.js';
import type { Plan } from './plan.js';

export interface Scorer {
  readonly memory: WebAssembly.Memory;
  readonly kernel: {
    readonly scoreTree: (root: number, rows: number) => void;
    readonly passCrowns: (probes: number, trees: number) => void;
    readonly scoreRow: (columns: number, trees: number) => void;
  };
}

let module: WebAssembly.Module | undefined;

export function createScorer(): Scorer {
  const memory = new WebAssembly.Memory({ initial: 1 });
  return { memory, kernel: instantiate((module ??= compile(plain)), memory) as Scorer['kernel'] };
}

/** Whether the trees leave enough of the kernel's 4 GB for the rows. */
export const fitsKernel = ({ state, nodes, slots, leafValues }: Plan): boolean =>
  nodes.byteLength + 2 * leafValues.byteLength + state.sets.byteLength + 320 * slots.length < 2 ** 30;

/** Copies the trees in, and returns the room for features and for sums, in which each column is `stride` long. */
export function loadPlan(
  { memory, kernel }: Scorer,
  plan: Plan,
  stride: number,
  listBytes: number,
  crowns?: Crowns,
): [Float64Array, Float64Array] {
  const { state, nodes, leafValues, slots } = plan;
  const allocator = new Allocator();
  const tables = Object.entries({
    nodes,
    sets: state.sets,
    leafOutputs: state.leafOutputs,
    leafValues,
    roots: state.roots,
    ...crowns,
  });
  const addresses = tables.map(([, table]) => allocator.take(table.byteLength));
  const columns = allocator.take(8 * stride * slots.length);
  const sums = allocator.take(8 * stride * state.numOutputs);
  setGlobals(kernel, { columns, sums, columnBytes: 8 * stride, lists: allocator.take(listBytes) });
  setGlobals(kernel, { float32Sums: state.float32Sums ?? false });
  growTo(memory, allocator.end);
  tables.forEach(([name, table], at) => {
    new Uint8Array(memory.buffer).set(new Uint8Array(table.buffer, table.byteOffset, table.byteLength), addresses[at]);
    setGlobals(kernel, { [name]: addresses[at] });
  });
  return [
    new Float64Array(memory.buffer, columns, stride * slots.length),
    new Float64Array(memory.buffer, sums, stride * state.numOutputs),
  ];
}
