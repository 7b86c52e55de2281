// Lends WebAssembly memories to fits. The garbage collector does not weigh shared memory, and a search makes hundreds
// of fits, so a memory is used again and again, and dropped when no fit has wanted it for a while.
import { AutopipeError } from '@autopipe/core';
import { growTo, PAGE } from '../../webassembly.js';

const IDLE_MS = 1500;
const MOST_PAGES = 65_536;

/** WebAssembly's addresses have 32 bits. */
export const MOST_BYTES = (MOST_PAGES - 1) * PAGE;

const idle: {
  readonly memory: WebAssembly.Memory;
  readonly shared: boolean;
  readonly timer: ReturnType<typeof setTimeout>;
}[] = [];

function obtain(bytes: number, shared: boolean): WebAssembly.Memory {
  const at = idle.findLastIndex((entry) => entry.shared === shared);
  if (at < 0) return new WebAssembly.Memory({ initial: Math.ceil(bytes / PAGE), maximum: MOST_PAGES, shared });
  const [{ memory, timer }] = idle.splice(at, 1);
  clearTimeout(timer);
  growTo(memory, bytes);
  return memory;
}

/** A memory of at least this size. It holds whatever its last user left. */
export function borrowMemory(bytes: number, shared: boolean): WebAssembly.Memory {
  try {
    return obtain(bytes, shared);
  } catch (cause) {
    const message = `Training needs ${Math.ceil(bytes / 2 ** 20)} MB of memory, which is not to be had. Train on fewer rows or columns.`;
    throw new AutopipeError('limit-exceeded', message, {}, { cause });
  }
}

export function returnMemory(memory: WebAssembly.Memory, shared: boolean): void {
  const timer = setTimeout(
    () =>
      idle.splice(
        idle.findIndex((entry) => entry.memory === memory),
        1,
      ),
    IDLE_MS,
  );
  // In a browser a timer is a number, and keeps nothing alive.
  if (typeof timer === 'object') timer.unref();
  idle.push({ memory, shared, timer });
}
