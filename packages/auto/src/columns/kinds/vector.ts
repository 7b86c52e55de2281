import type { ColumnKind } from '../kind.js';

/** A fixed number of numbers in each cell, such as an embedding. */
export const vector: ColumnKind = {
  name: 'vector',
  detect: ({ column }) => (column.type === 'vector' ? { role: 'vector', levels: 0 } : undefined),
  prepare: ({ name }) => ({ vectors: [name] }),
  describe: () => 'Used slot by slot.',
};
