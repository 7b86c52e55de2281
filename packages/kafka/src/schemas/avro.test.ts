// interop/kafka checks whole records against Confluent's serializers. The bytes here follow from Avro's specification.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { AvroReader } from './avro.js';
import { avroOutput } from './output-schemas.js';

const readerOf = (...types) =>
  new AvroReader(
    JSON.stringify({ type: 'record', name: 'a.Row', fields: types.map((type, at) => ({ name: `f${at}`, type })) }),
  );

/** A zig-zag integer, seven bits a byte. */
function varint(value) {
  const bytes = [];
  for (let rest = BigInt.asUintN(64, (BigInt(value) << 1n) ^ (BigInt(value) >> 63n)); ; rest >>= 7n) {
    if (rest < 128n) return [...bytes, Number(rest)];
    bytes.push(Number(rest & 127n) | 128);
  }
}

test.each([
  [{ type: 'int', logicalType: 'date' }, varint(-1), '1969-12-31'],
  [{ type: 'long', logicalType: 'timestamp-millis' }, varint(86_400_500), '1970-01-02T00:00:00.500Z'],
  [{ type: 'long', logicalType: 'local-timestamp-nanos' }, varint(-1), '1969-12-31T23:59:59.999999999Z'],
  [{ type: 'int', logicalType: 'time-millis' }, varint(3_600_000), '01:00:00'],
  [{ type: 'fixed', name: 'Cents', size: 2, logicalType: 'decimal', precision: 4, scale: 2 }, [0xff, 0x85], -1.23],
  [['null', { type: 'int', logicalType: 'date' }], [2, 2], '1970-01-02'],
  [{ type: 'array', items: 'int' }, [3, 4, 2, 4, 2, 6, 0], [1, 2, 3]],
  [['null', 'Row'], [2, 0], { f0: null }],
])('reads %j', (type, bytes, value) => {
  expect(readerOf(type).read(Buffer.from(bytes)).row).toEqual({ f0: value });
});

test('every long is read exactly, and written back as it came', () => {
  const reader = readerOf('long');
  const output = avroOutput(['f0'], new Map(), reader);
  const property = fc.property(fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }), (value) => {
    const bytes = Buffer.from(varint(value));
    const { row, stored } = reader.read(bytes);
    expect([BigInt(row.f0), output.write(row, stored)]).toEqual([value, bytes]);
  });
  fc.assert(property, { seed: 1 });
});

test('any bytes are a record or a bad-avro error, also those that claim an endless list', () => {
  const reader = readerOf({ type: 'array', items: 'null' }, { type: 'map', values: ['null', 'Row'] }, 'string');
  expect(() => reader.read(Buffer.from(varint(2 ** 40)))).toThrow('longer than the message');
  const property = fc.property(fc.uint8Array({ maxLength: 30 }), (bytes) => {
    try {
      return 'f2' in reader.read(Buffer.from(bytes)).row;
    } catch ({ code }) {
      return code === 'bad-avro';
    }
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

test('names that Avro forbids stay apart', () => {
  const added = new Map(['p_>5', 'p_<5', '1é'].map((name) => [name, 'double']));
  const { fields } = JSON.parse(avroOutput(['p__x3E_5'], added, undefined).schema.schema);
  expect(fields.map(({ name }) => name)).toEqual([
    'p__x3E_5',
    expect.stringMatching(/^p__x3E_5\w+$/),
    'p__x3C_5',
    '_x31__xE9_',
  ]);
});
