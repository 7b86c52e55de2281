// What the kernels' hosts have in common.

export const PAGE = 65_536;

export function compile(base64: string): WebAssembly.Module {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return new WebAssembly.Module(bytes);
}

export const instantiate = (
  module: WebAssembly.Module,
  memory: WebAssembly.Memory,
  imports: WebAssembly.Imports = {},
): unknown => new WebAssembly.Instance(module, { ...imports, env: { memory } }).exports;

export function growTo(memory: WebAssembly.Memory, bytes: number): void {
  const pages = Math.ceil((bytes - memory.buffer.byteLength) / PAGE);
  if (pages > 0) memory.grow(pages);
}

/** Sets a kernel's exported globals by name. */
export function setGlobals(kernel: object, values: Readonly<Record<string, number | boolean>>): void {
  for (const name in values) (kernel as Record<string, WebAssembly.Global>)[name].value = Number(values[name]);
}

/** Hands out addresses, each on a cache line of its own. The first page is left to the kernel's constants. */
export class Allocator {
  end = PAGE;

  take(bytes: number): number {
    const start = this.end;
    this.end += Math.ceil(bytes / 64) * 64;
    return start;
  }
}
