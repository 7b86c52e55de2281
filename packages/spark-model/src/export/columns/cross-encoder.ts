import { crossEncoder } from '@autopipe/auto/stages';
import { sqlDoubles } from '../../sql/quoting.js';
import { stringIndexerModel } from '../categories.js';
import { lowering, type Scope } from '../scope.js';

/** The place of a key among `keys`, or their number. A StringIndexer has a hash table, where SQL would try each key. */
function placeSql({ plan }: Scope, key: string, keys: Iterable<number>): string {
  const labels = Array.from(keys, String);
  if (labels.length === 0) return '0';
  const inputCols = [plan.column(`string(try_cast(${key} AS BIGINT))`)];
  const outputCols = [plan.name()];
  const params = { inputCols, outputCols, handleInvalid: 'keep' };
  plan.run(inputCols, outputCols, stringIndexerModel(params, { labelsArray: [labels] }));
  return `int(${outputCols[0]})`;
}

export const lowerCrossEncoder = lowering(crossEncoder, (scope, p, { sizes, keys, counts, means }) => {
  const key = p.inputCols.reduce((sql, name, at) => {
    const x = scope.number(name);
    return `(${sql} * ${sizes[at]}D + IF(${x} >= 0D AND ${x} < ${sizes[at]}D AND ${x} = rint(${x}), ${x}, NULL))`;
  }, '0D');
  const place = placeSql(scope, key, keys);
  scope.set(p.countCol, `get(${sqlDoubles([...counts, 0])}, ${place})`, true);
  p.meanCols.forEach((name, at) => scope.set(name, `get(${sqlDoubles(means[at])}, ${place})`, true));
});
