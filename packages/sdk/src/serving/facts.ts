import { explain, trainingRecord, type TrainingRecord } from '@autopipe/auto';
import type { DataType, InputField, Model, Provenance, Task } from '@autopipe/core';
import type { Baseline, ColumnBaseline } from '@autopipe/profile/internal';
import { redact } from '@autopipe/tracking/internal';

export interface InputFacts {
  readonly name: string;
  readonly type: DataType;
  /** A vector's width. */
  readonly size?: number;
  /** The most frequent categories of training. */
  readonly levels?: readonly string[];
  /** A value that can be scored: the median or the most frequent one, where the model knows it. Free text has none. */
  readonly example: unknown;
}

/** What a model's clients need to know of it. It holds no training rows. */
export interface ModelFacts extends Partial<Pick<TrainingRecord, 'metric' | 'holdout' | 'baseline' | 'verdict'>> {
  readonly task: Task;
  readonly target?: string;
  readonly description?: string;
  readonly classes?: readonly string[];
  readonly classType?: DataType;
  readonly probabilities: boolean;
  /** Whether `interval` can be asked for. */
  readonly ranges: boolean;
  readonly threshold?: number;
  readonly inputs: readonly InputFacts[];
  readonly stages: readonly { readonly id: string; readonly kind: string }[];
  readonly importances: readonly { readonly column: string; readonly importance: number }[];
  readonly provenance: Provenance;
}

const MOST_LEVELS = 200;

/** What a description can do without. */
function ifReadable<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

function medianOf(column: ColumnBaseline | undefined): number | undefined {
  if (!column || column.kind === 'categorical') return undefined;
  let below = 0;
  return (
    column.cuts.find((_, at) => (below += column.shares[2 * at] + column.shares[2 * at + 1]) >= 0.5) ??
    column.cuts.at(-1)
  );
}

/** A baseline names only the levels that are too common to identify anyone. Free text has no levels to choose from. */
const namedLevels = (column: ColumnBaseline): readonly string[] =>
  column.kind === 'categorical' && !column.words ? column.labels : [];

function exampleOf({ type, size = 0 }: InputField, level: string | undefined, median = 0): unknown {
  switch (type) {
    case 'string':
      return level ?? null;
    case 'boolean':
      return level === 'true';
    case 'date':
      return new Date(median).toJSON()?.slice(0, 10) ?? null;
    case 'timestamp':
      return new Date(median).toJSON()?.replace(/\.\d+Z$/, 'Z') ?? null;
    case 'vector':
      return new Array<number>(size).fill(0);
    case 'opaque':
      return null;
    default:
      if (level !== undefined && Number.isFinite(Number(level))) return Number(level);
      return type === 'double' ? Number(median.toPrecision(6)) : Math.round(median);
  }
}

/** `baseline` is the model's, once it has been checked. */
export function factsOf(model: Model, baseline: Baseline | undefined): ModelFacts {
  const { stages, provenance, output } = model.data;
  const record = ifReadable(() => trainingRecord(model));
  const explained = ifReadable(() => explain(model));
  // A model from Spark has no baseline, only its indexers.
  const indexed =
    explained?.stages.flatMap(({ kind, learned }) => (kind.startsWith('StringIndexer') ? learned : [])) ?? [];
  const inputs = model.inputs.map((field, at): InputFacts => {
    const column = baseline?.columns[at];
    const known = column
      ? namedLevels(column)
      : indexed.filter((row) => row.column === field.name).map((row) => String(row.label));
    const levels = field.type === 'string' && known.length > 0 ? known.slice(0, MOST_LEVELS) : undefined;
    return {
      name: field.name,
      type: field.type,
      size: field.size,
      levels,
      example: exampleOf(field, known.at(0), medianOf(column)),
    };
  });
  const { permutation, gain, coefficients } = explained?.importances ?? {};
  return {
    task: output?.task ?? 'regression',
    target: model.target?.name,
    description: record?.chosen.description,
    classes: output?.classes,
    classType: output?.classType,
    probabilities: output?.classes !== undefined && output.probabilityCol !== undefined,
    ranges: model.data.ranges !== undefined,
    threshold: output?.threshold,
    inputs,
    stages: stages.map(({ id, kind }) => ({ id, kind })),
    importances: (permutation ?? gain ?? coefficients ?? []).map(({ column, importance }) => ({ column, importance })),
    metric: record?.metric,
    holdout: record?.holdout,
    baseline: record?.baseline,
    verdict: record?.verdict,
    provenance: { ...provenance, source: provenance.source && redact(provenance.source) },
  };
}
