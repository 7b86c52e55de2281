import { expect, test } from 'vitest';
import { murmur3 } from './murmur3.js';

// The expected values are those of scikit-learn's murmurhash3_32 with the seed 42.
test.each([
  ['', 142593372],
  ['a', -1293573533],
  ['ab', -684913081],
  ['abc', 1313807976],
  ['abcd', -396302900],
  ['city=Zürich', -1044092615],
  ['é😀é😀é', 1379227836],
])('%j hashes to %i', (text, hash) => expect(murmur3(text)).toBe(hash));
