// The host's view of assembly/tree-scores.
import { plain } from '../../generated/tree-scores.js';
import { Allocator, compile, growTo, instantiate, setGlobals } from '../../webassembly.js';
import type { CompiledTrees } from './compiled.js';

export interface Scorer {
  readonly memory: WebAssembly.Memory;
  readonly kernel: {
    readonly scoreTree: (root: number, rows: number) => void;
    readonly scoreByMasks: (...layoutAndRows: number[]) => void;
    readonly applyMasks: (probes: number, lineBytes: number) => void;
    readonly addExitValues: (trees: number, maskBytes: number, outputs: number) => void;
    readonly explainTree: (root: number, output: number, rows: number, rule: number, points: number) => void;
    readonly placeNodes: (count: number) => void;
    readonly runTests: (probes: number) => void;
    readonly walkTrees: (trees: number) => void;
    readonly addPlainLeaves: (trees: number, outputs: number) => void;
    readonly addLeafRanges: (trees: number) => void;
  };
}

let module: WebAssembly.Module | undefined;

export function createScorer(): Scorer {
  const memory = new WebAssembly.Memory({ initial: 1 });
  return { memory, kernel: instantiate((module ??= compile(plain)), memory) as Scorer['kernel'] };
}

/** Whether the trees leave enough of the kernel's 4 GB for the rows. */
export const fitsKernel = ({ state, nodes, slots, leafValues }: CompiledTrees): boolean =>
  nodes.byteLength + 2 * leafValues.byteLength + state.sets.byteLength + 320 * slots.length < 2 ** 30;

interface Loaded<Name extends string> {
  /** The room for the rows' features and for their sums. Each column of either is `stride` long. */
  readonly block: Float64Array;
  readonly sums: Float64Array;
  readonly addresses: Readonly<Record<Name, number>>;
}

/**
 * Copies the trees in. Each of `others` names a global of the kernel, and gives its array or the bytes that it needs.
 * It takes the place of a part of that name.
 */
export function loadTrees<Name extends string>(
  { memory, kernel }: Scorer,
  { state, nodes, leafValues, slots }: CompiledTrees,
  stride: number,
  others: Readonly<Record<Name, ArrayBufferView | number>>,
): Loaded<Name> {
  const { sets, leafOutputs, roots, numOutputs, float32Sums = false } = state;
  const columnBytes = 8 * stride;
  const parts = Object.entries<ArrayBufferView | number>({
    nodes,
    sets,
    leafOutputs,
    leafValues,
    roots,
    columns: columnBytes * slots.length,
    sums: columnBytes * numOutputs,
    ...others,
  });
  const allocator = new Allocator();
  const addresses = Object.fromEntries(
    parts.map(([name, part]) => [name, allocator.take(typeof part === 'number' ? part : part.byteLength)]),
  );
  growTo(memory, allocator.end);
  setGlobals(kernel, { ...addresses, columnBytes, float32Sums });
  const bytes = new Uint8Array(memory.buffer);
  for (const [name, part] of parts) {
    if (typeof part !== 'number')
      bytes.set(new Uint8Array(part.buffer, part.byteOffset, part.byteLength), addresses[name]);
  }
  return {
    block: new Float64Array(memory.buffer, addresses.columns, stride * slots.length),
    sums: new Float64Array(memory.buffer, addresses.sums, stride * numOutputs),
    addresses: addresses as Record<Name, number>,
  };
}
