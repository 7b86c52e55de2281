export interface TaskContext {
  progress(done: number, total: number): void;
}

/**
 * A function that worker threads can run. Its input and output must be plain data. A worker finds it as the export
 * `name` of the module `#tasks`, which the owning package maps in its `imports`.
 */
export interface ThreadTask<Input, Output> {
  readonly name: string;
  /** `import.meta.url` of any file of the owning package. */
  readonly from: string;
  run(input: Input, context: TaskContext): Output | Promise<Output>;
  /** Buffers that are moved to the other thread and not copied. The thread that sends them must have no more use for them. */
  movedIn?(input: Input): ArrayBuffer[];
  movedOut?(output: Output): ArrayBuffer[];
}

export interface RunOptions {
  readonly signal?: AbortSignal;
  readonly onProgress?: (done: number, total: number) => void;
}

/** Runs a task on this thread, one input after another. Small jobs call it directly, to start no thread. */
export async function runHere<Input, Output>(
  task: ThreadTask<Input, Output>,
  inputs: readonly Input[],
  { signal, onProgress }: RunOptions = {},
): Promise<Output[]> {
  const progress = (done: number, total: number): void => {
    onProgress?.(done, total);
    signal?.throwIfAborted();
  };
  const outputs: Output[] = [];
  for (const input of inputs) {
    signal?.throwIfAborted();
    outputs.push(await task.run(input, { progress }));
  }
  return outputs;
}

type NumberArray = Float64Array | Float32Array | BigInt64Array | Int32Array | Uint32Array | Uint16Array | Uint8Array;

/**
 * The same values in memory that threads share, copied only if they are not there already. The garbage collector does
 * not weigh shared memory, so share what a job needs and do not make it in a loop.
 */
export function share<T extends NumberArray>(array: T): T {
  if (typeof SharedArrayBuffer !== 'function' || array.buffer instanceof SharedArrayBuffer) return array;
  const buffer = new SharedArrayBuffer(array.byteLength);
  new Uint8Array(buffer).set(new Uint8Array(array.buffer, array.byteOffset, array.byteLength));
  return new (array.constructor as new (buffer: SharedArrayBuffer) => T)(buffer);
}
