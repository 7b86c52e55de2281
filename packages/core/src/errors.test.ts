import { describe, expect, it } from 'vitest';
import { AutopipeError, coded, fromErrorRecord, toErrorRecord } from './errors.js';

function thrownBy(action: () => unknown): unknown {
  try {
    action();
  } catch (error) {
    return error;
  }
  throw new Error('Nothing was thrown.');
}

describe('a failed allocation', () => {
  const failures = {
    'a typed array': () => new Float64Array(2 ** 50),
    'a buffer': () => new ArrayBuffer(2 ** 52),
    "a kernel's memory": () => new WebAssembly.Memory({ initial: 1, maximum: 1 }).grow(1),
  };

  it.each(Object.entries(failures))('of %s has a code and advice, also from a worker', (_, allocate) => {
    const failure = thrownBy(allocate);
    const expected = { code: 'out-of-memory', message: expect.stringContaining('part of the rows') };
    expect(coded(failure)).toBeInstanceOf(AutopipeError);
    expect(coded(failure)).toMatchObject({ ...expected, cause: failure });
    expect(fromErrorRecord(toErrorRecord(failure))).toMatchObject(expected);
  });

  it('is not confused with a negative length or another range error', () => {
    for (const mistake of [() => new Float64Array(-1), () => (1).toFixed(200)]) {
      const error = thrownBy(mistake);
      expect(coded(error)).toBe(error);
    }
  });
});
