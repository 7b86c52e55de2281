import { wordFeatures } from '@autopipe/auto/stages';
import {
  DEFAULT_SEPARATORS,
  itemPattern,
  PREFIX_LENGTHS,
  PREFIX_MARK,
  wordPatterns,
  type ParamsOf,
  type TokenPattern,
} from '@autopipe/core/internal';
import { sparkStage } from '../../saved/stage.js';
import { oneRow } from '../../saved/table.js';
import { sqlString } from '../../sql/quoting.js';
import { lowering, type Scope } from '../scope.js';
import { storedVector } from '../vectors.js';
import { foldedSql, patternSql } from './text.js';

const CAPITALS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ';
const ASCII_WORD = String.raw`[0-9]+|[^\x00-\x60\x7B-\x7F]+`;
/** Letters that got a case after Unicode 13, which is Java 17's, lie in these ranges. */
const NEWLY_CASED = /[\u019b\u0264\u1c8a\u2c5f\ua7c0-\ua7df\u{10570}-\u{105bf}\u{10d50}-\u{10d85}\u{16ea0}-\u{16edf}]/u;

function tokensSql(scope: Scope, p: ParamsOf<typeof wordFeatures>): string {
  const text = `coalesce(${scope.column(p.inputCol)}, '')`;
  if (p.split === 'ascii') {
    return `regexp_extract_all(translate(${text}, '${CAPITALS}', '${CAPITALS.toLowerCase()}'), ${sqlString(ASCII_WORD)}, 0)`;
  }
  const folded = scope.plan.column(foldedSql(text));
  const matches = ({ pattern, onlyIf }: TokenPattern): string => {
    const all = `regexp_extract_all(${folded}, ${patternSql(pattern)}, 1)`;
    return onlyIf === undefined ? all : `IF(${folded} RLIKE ${patternSql(onlyIf)}, ${all}, array())`;
  };
  if (p.split === 'items') return matches(itemPattern(p.separators ?? DEFAULT_SEPARATORS));
  const prefixes = (p.split === 'codes' ? PREFIX_LENGTHS : []).map(
    (length) =>
      `IF(length(${folded}) > ${length}, array(concat(left(${folded}, ${length}), '${PREFIX_MARK}')), array())`,
  );
  return `concat(${[...wordPatterns.map(matches), ...prefixes].join(', ')})`;
}

export const lowerWordFeatures = lowering(wordFeatures, (scope, p, { words }) => {
  const { plan } = scope;
  if (p.split !== 'ascii' && words.some((word) => NEWLY_CASED.test(word))) {
    scope.differs(
      p.inputCol,
      'has words with letters whose capitals Java may not know. Spark may miss them in capitals.',
    );
  }
  const inputCol = plan.column(tokensSql(scope, p));
  const outputCol = plan.name();
  const tables = oneRow({ vocabulary: { list: 'string' } }, { vocabulary: words });
  plan.run(
    [inputCol],
    [outputCol],
    sparkStage('feature.CountVectorizerModel', { inputCol, outputCol, binary: true }, { tables }),
  );
  scope.set(p.outputCol, storedVector(plan, outputCol, words.length, { finite: true }), true);
});
