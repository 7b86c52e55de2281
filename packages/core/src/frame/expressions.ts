// `filter` and `withColumn` work out an expression as the `derive` stage does.
import { gatherInputs } from '../stage/inputs.js';
import type { TransformContext } from '../stage/contract.js';
import { derive } from '../stages/derive.js';
import type { Term } from '../stages/expression/term.js';
import { readPorts } from '../stage/wiring.js';
import type { Column } from './column.js';
import { withoutIdleValidity } from './from-values.js';

/** An expression's value for each of `rows` rows. `columnNamed` fails for a column that is not there. */
export function evaluateTerm(
  term: Term<number | boolean | string>,
  rows: number,
  columnNamed: (name: string) => Column,
): Column {
  const stage = derive({ columns: { value: term } });
  const { definition, params } = stage;
  const schema = readPorts(stage).map(({ name }) => ({ name, type: columnNamed(name).type }));
  const inputs = gatherInputs(stage, definition.reads(params), { schema, column: columnNamed });
  // An expression has a value or a null for every row, so it needs no more of a context than this.
  const context = { rows, fill: (loop) => loop?.() } as TransformContext;
  const [column] = definition.transform(inputs, null, params, context).outputs as Column[];
  return withoutIdleValidity({ ...column, attributes: undefined });
}
