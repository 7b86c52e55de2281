import fc from 'fast-check';
import { expect, test } from 'vitest';
import { crc32 } from '../checksum.js';
import { arrayTypes, bytesOf, packArray, unpackArray, type ArrayTypeName, type NumberArray } from './codec-arrays.js';
import { decodeModel, encodeModel } from './codec.js';
import type { ModelData } from './data.js';

const modelWith = (state: unknown): ModelData => ({
  inputs: [],
  stages: [{ kind: 'Own', id: 'own', params: {}, state }],
  provenance: { version: '0' },
});

const numbers = fc.oneof(fc.double(), fc.integer(), fc.constantFrom(0, -0, NaN, Infinity, -1, 2 ** 31 - 1, -(2 ** 31)));
/** Values drawn from a few or from many, so that tables of both widths occur, and sometimes in rising order. */
const lists = fc
  .tuple(fc.array(numbers, { minLength: 1, maxLength: 600, size: 'max' }), fc.nat(2000), fc.nat(5), fc.boolean())
  .map(([pool, length, zeroEvery, isSorted]) => {
    const list = Array.from({ length }, (_, at) =>
      at % zeroEvery === 0 ? 0 : pool[((at * at + at) % 1009) % pool.length],
    );
    return isSorted ? list.sort((a, b) => (a | 0) - (b | 0)) : list;
  });

const arrayOf = (type: ArrayTypeName, list: number[]): NumberArray =>
  type === 'int64' ? BigInt64Array.from(list, (value) => BigInt(value | 0) << 20n) : new arrayTypes[type](list);

test.each(Object.keys(arrayTypes) as ArrayTypeName[])('every %s array unpacks to the same bits', (type) => {
  const roundTrip = fc.property(lists, (list) => {
    const array = arrayOf(type, list);
    const unpacked = unpackArray(packArray(array), type, array.length);
    expect(unpacked).toBeInstanceOf(arrayTypes[type]);
    expect(bytesOf(unpacked).join()).toBe(bytesOf(array).join());
  });
  fc.assert(roundTrip, { seed: 1, numRuns: 25 });
});

test('zeros, repeats, steps and short fractions take little room', () => {
  const filled = (value: (at: number) => number): number[] => Array.from({ length: 10_000 }, (_, at) => value(at));
  const scrambled = (at: number): number => Math.floor(256 * Math.abs(Math.sin(at * at)));
  const bytesEach = (array: NumberArray): number => packArray(array).length / array.length;
  expect(bytesEach(new Float64Array(10_000))).toBeLessThan(0.01);
  expect(bytesEach(Int32Array.from(filled((at) => 1000 * at)))).toBeLessThan(0.05);
  expect(bytesEach(Float64Array.from(filled((at) => Math.sqrt(scrambled(at)))))).toBeLessThan(1.3);
  expect(bytesEach(Float64Array.from(filled((at) => (at % 2) * scrambled(at))))).toBeLessThan(0.7);
});

test('a part of a larger array is saved as itself', () => {
  const state = Float64Array.from({ length: 1000 }, (_, at) => at % 7).subarray(101, 900);
  expect(decodeModel(encodeModel(modelWith(state))).stages[0].state).toEqual(state);
});

function fileOf(reference: unknown[], buffers: Uint8Array): Uint8Array {
  const text = new TextEncoder().encode(JSON.stringify(modelWith({ $array: reference })));
  const body = Uint8Array.from([...text, ...buffers]);
  const sum = crc32(body).toString(16).padStart(8, '0');
  return Uint8Array.from([
    ...new TextEncoder().encode(`AUTOPIPE 2 ${text.length} ${buffers.length} ${sum}\n`),
    ...body,
  ]);
}

test('a packed array that does not match its reference is damage, and a small file cannot fill the memory', () => {
  const array = Float64Array.from({ length: 500 }, (_, at) => 0.1 * (1 + (at % 5)));
  const packed = packArray(array);
  const open = (length: number, bytes = packed, type = 'float64'): unknown =>
    decodeModel(fileOf([type, 0, length, bytes.length], bytes)).stages[0].state;
  expect(open(500)).toEqual(array);
  expect(() => open(2 ** 30)).toThrow('larger than a file of its size');
  for (const wrong of [
    () => open(400),
    () => open(600),
    () => open(-1),
    () => open(500, packed, 'float32'),
    () => open(500, packed.subarray(0, -9)),
    () => open(500, packed.subarray(0, 2)),
    () => open(500, packed.with(0, 64)),
  ]) {
    expect(wrong).toThrow('The model file is damaged');
  }
});
