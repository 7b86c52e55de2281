import type { TableName } from './tables.fixture.js';

/** A stage or an evaluator: Spark's class name and params, which are also ours. */
export interface Described {
  kind: string;
  params: Record<string, unknown>;
}

export const described = (kind: string, params: Described['params']): Described => ({ kind, params });

/** A pipeline to fit on `train`, and what to ask of it. */
export type Case = {
  name: string;
  train: TableName;
  stages: Described[];
  /** What Spark runs instead, where it lacks our stage. */
  sparkStages?: Described[];
} & (
  | { ask: 'columns'; scored: TableName[]; columns: string[] }
  | { ask: 'coefficients' }
  | { ask: 'metrics' | 'heldOutScore'; scored: TableName; evaluators: Described[] }
  | { ask: 'search'; evaluator: Described; grid: Described['params'][] }
);

/** Every combination of the options' values. */
export function combinations(options: Record<string, unknown[]>): Described['params'][] {
  return Object.entries(options).reduce<Described['params'][]>(
    (partial, [key, values]) => partial.flatMap((params) => values.map((value) => ({ ...params, [key]: value }))),
    [{}],
  );
}

export const title = (subject: string, params: object): string =>
  [subject, ...Object.entries(params).map(([key, value]) => `${key}=${value}`)].join(' ');
