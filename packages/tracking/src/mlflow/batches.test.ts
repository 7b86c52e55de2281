import fc from 'fast-check';
import { expect, test } from 'vitest';
import { numbered } from '../contract.fixture.js';
import { toBatches } from './batches.js';

test('every item is in one batch, and no batch passes a limit', () => {
  const sizes = [fc.nat(250), fc.nat(250), fc.nat(2100), fc.constantFrom(1, 5000), fc.constantFrom(200, 1000)] as const;
  fc.assert(
    fc.property(...sizes, (params, tags, metrics, width, batchSize) => {
      const points = Array.from({ length: metrics }, (_, step) => ({ key: 'm', value: 1, step, time: 0 }));
      const text = () => '€'.repeat(width);
      const { batches } = toBatches(
        { params: numbered(params, text), tags: numbered(tags, text), metrics: points },
        batchSize,
      );
      const distinct = (kind) =>
        new Set(batches.flatMap((batch) => batch[kind].map((item) => item.key + item.step))).size;
      expect(['params', 'tags', 'metrics'].map(distinct)).toEqual([params, tags, metrics]);
      for (const batch of batches) {
        expect(Math.max(batch.params.length, batch.tags.length)).toBeLessThanOrEqual(100);
        expect(Object.values(batch).flat().length).toBeLessThanOrEqual(batchSize);
        expect(Buffer.byteLength(JSON.stringify(batch))).toBeLessThan(1e6);
      }
    }),
    { seed: 1, numRuns: 20 },
  );
});
