import { columnFrom, Frame } from '@autopipe/core';
import { seededRandom } from '@autopipe/core/internal';
import { expect, test } from 'vitest';
import { encoded } from '../table/bytes.fixture.js';

const linesOf = async (values: unknown[], type: 'double' | 'int64' | 'string') =>
  String(await encoded(new Frame([['x', columnFrom(values, type)]]), 'csv', { header: false }))
    .split('\n')
    .slice(0, -1);

const fromBits = (bits: bigint) => new Float64Array(BigUint64Array.of(bits).buffer)[0];

test("a double has the digits that JavaScript's own String gives it", async () => {
  const random = seededRandom(3);
  const word = () => BigInt(random.below(2 ** 16)) * 65_536n + BigInt(random.below(2 ** 16));
  const values = [
    0,
    -0,
    NaN,
    Infinity,
    -Infinity,
    99_999_999.9999,
    99_999_999.99999,
    0.00005,
    1e21,
    123e18,
    1e-6,
    1.5e-7,
  ];
  // Each power of two has a nearer neighbour below than above.
  for (let power = 1n; power < 2047n; power++)
    values.push(...[-1n, 0n, 1n].map((step) => fromBits((power << 52n) + step)));
  for (let power = -323; power <= 308; power++) values.push(Number(`1e${power}`));
  for (let at = 1; at < 20_000; at++) {
    const decimal = random.below(10 ** (1 + (at % 9))) / 10 ** random.below(9);
    values.push(fromBits((word() << 32n) | word()), fromBits(BigInt(at)), random.next(), decimal, -decimal);
  }
  const lines = await linesOf(values, 'double');
  expect(lines).toHaveLength(values.length);
  expect(values.filter((value, at) => lines[at] !== String(value))).toEqual([]);
});

test('a 64-bit integer keeps every digit', async () => {
  const powers = Array.from({ length: 19 }, (_, power) => 10n ** BigInt(power));
  const values = [-(2n ** 63n), 2n ** 63n - 1n, ...powers.flatMap((power) => [power, power - 1n, -power])];
  expect(await linesOf(values, 'int64')).toEqual(values.map(String));
});

test('texts that are too long for one piece, or too many to remember, are all written', async () => {
  const texts = Array.from({ length: 9000 }, (_, at) =>
    at % 100 === 0 ? 'é'.repeat(100_000) : `t${(at * 4096) % 4999}`,
  );
  expect((await linesOf(texts, 'string')).join() === texts.join()).toBe(true);
});
