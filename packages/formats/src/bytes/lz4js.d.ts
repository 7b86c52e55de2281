// lz4js ships no types. This is the part that is used.
declare module 'lz4js' {
  const lz4: {
    /** Returns where the output ends. */
    decompressBlock(input: Uint8Array, output: Uint8Array, start: number, length: number, outputStart: number): number;
  };
  export default lz4;
}

declare module 'lz4js/xxh32.js' {
  const xxh32: { hash(seed: number, bytes: Uint8Array, start: number, length: number): number };
  export default xxh32;
}
