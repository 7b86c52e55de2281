// What the hosts of this package's kernels have in common.
import { fromBase64 } from '#platform';

export const PAGE = 65_536;

const modules = new Map<string, WebAssembly.Module>();

/** A kernel from `generated`, which is compiled once. */
export function compiled(binary: string): WebAssembly.Module {
  const module = modules.get(binary) ?? new WebAssembly.Module(fromBase64(binary));
  modules.set(binary, module);
  return module;
}

export const exportsOf = (module: WebAssembly.Module, memory: WebAssembly.Memory): unknown =>
  new WebAssembly.Instance(module, { env: { memory } }).exports;

/** Grows a memory to hold `size` bytes, and some to spare, since each growth has a cost. Returns whether it had to. */
export function growTo(memory: WebAssembly.Memory, size: number, most = Infinity): boolean {
  const { byteLength } = memory.buffer;
  if (size <= byteLength) return false;
  memory.grow(Math.ceil((Math.min(1.25 * size, most) - byteLength) / PAGE));
  return true;
}
