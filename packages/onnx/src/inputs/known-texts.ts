import { derive, stringIndexer, type Expression, type InputField } from '@autopipe/core';
import { defineLowering, expressionColumns, findLowering, pairsOf, type FittedStage } from '@autopipe/core/internal';

interface Search {
  /** The column, and those derived from it. */
  readonly columns: Set<string>;
  readonly found: Set<string>;
}

function literalsIn(expression: Expression): string[] {
  if (typeof expression === 'string') return [expression];
  return typeof expression === 'object' && expression !== null && 'op' in expression
    ? expression.args.flatMap(literalsIn)
    : [];
}

const finders = [
  defineLowering(stringIndexer, ({ columns, found }: Search, p, { labelsArray }) => {
    pairsOf(p).inputCols.forEach((name, at) => {
      if (columns.has(name)) for (const label of labelsArray[at]) found.add(label);
    });
  }),
  defineLowering<Search, { columns: Record<string, Expression> }, null>(derive, ({ columns, found }, p) => {
    for (const [name, expression] of Object.entries(p.columns)) {
      if (!expressionColumns(expression).some((read) => columns.has(read))) continue;
      columns.add(name);
      for (const literal of literalsIn(expression)) found.add(literal);
    }
  }),
];

/** The texts that the stages compare a column with. No other spelling of it can change a prediction. */
export function knownTexts({ name, type, levels }: InputField, stages: readonly FittedStage[]): string[] {
  if (type !== 'string') return [];
  const search = { columns: new Set([name]), found: new Set(levels) };
  for (const stage of stages) findLowering(finders, stage)?.lower(search, stage);
  return [...search.found];
}
