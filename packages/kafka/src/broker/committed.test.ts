import fc from 'fast-check';
import { expect, test } from 'vitest';
import { committedMessages } from './committed.js';

/** A partition's log, as three transactional producers and a plain one (0) would leave it. */
function logOf(steps) {
  const batches = [];
  const aborted = [];
  const visible = [];
  const open = new Map();
  let next = 0n;
  const append = (producer, attributes, records) => {
    batches.push({
      firstOffset: next,
      lastOffsetDelta: records.length - 1,
      producerId: BigInt(producer),
      attributes,
      records,
    });
    next += BigInt(records.length);
  };
  for (const [producer, action] of [...steps, [1, 'commit'], [2, 'abort'], [3, 'commit']]) {
    const offsets = open.get(producer) ?? [];
    if (action === 'write') {
      if (producer === 0) visible.push(next, next + 1n);
      else open.set(producer, [...offsets, next, next + 1n]);
      append(producer, producer === 0 ? 0 : 0x10, [{ offsetDelta: 0 }, { offsetDelta: 1 }]);
    } else if (producer !== 0) {
      if (action === 'commit') visible.push(...offsets);
      else if (offsets.length > 0)
        aborted.push({ producerId: BigInt(producer), firstOffset: offsets[0], marker: next });
      open.delete(producer);
      append(producer, 0x30, [{ offsetDelta: 0, key: Buffer.from([0, 0, 0, action === 'commit' ? 1 : 0]) }]);
    }
  }
  return { batches, aborted, visible: visible.sort((a, b) => Number(a - b)), end: next };
}

test('gives exactly the committed messages, from any offset and in fetches of any size', () => {
  const steps = fc.array(fc.tuple(fc.nat(3), fc.constantFrom('write', 'write', 'commit', 'abort')), {
    maxLength: 40,
    size: 'max',
  });
  const property = fc.property(steps, fc.integer({ min: 1, max: 12 }), fc.bigInt(0n, 9n), (script, size, start) => {
    const { batches, aborted, visible, end } = logOf(script);
    const read = [];
    for (let position = start; position < end;) {
      const records = batches
        .filter((batch) => batch.firstOffset + BigInt(batch.lastOffsetDelta) >= position)
        .slice(0, size);
      const abortedTransactions = aborted.filter(
        ({ firstOffset, marker }) => marker >= position && firstOffset <= records.at(-1).firstOffset,
      );
      const { messages, next } = committedMessages({ partitionIndex: 0, records, abortedTransactions }, position);
      read.push(...messages.map(({ offset }) => offset));
      position = next;
    }
    expect(read).toEqual(visible.filter((offset) => offset >= start));
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
