import { Frame, oneHotEncoder, stringIndexer, vectorAssembler } from '@autopipe/core';
import { seededRandom } from '@autopipe/core/internal';

/** About one row in seven is approved, mostly for its income. */
export function loans(length = 300) {
  const random = seededRandom(3);
  return Frame.fromRows(
    Array.from({ length }, (_, row) => {
      const income = random.normal();
      return {
        income,
        age: 20 + random.below(40),
        region: ['n', 's', 'e'][row % 3],
        approved: income + random.normal() > 1.5 ? 'yes' : 'no',
      };
    }),
  );
}

export const prepare = [
  stringIndexer({ inputCols: ['region', 'approved'], outputCols: ['regionIndex', 'label'] }),
  oneHotEncoder({ inputCol: 'regionIndex', outputCol: 'regionVec', dropLast: false }),
  vectorAssembler({ inputCols: ['income', 'age', 'regionVec'], outputCol: 'features' }),
];
