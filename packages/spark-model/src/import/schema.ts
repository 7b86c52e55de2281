// Spark saves no schema with a model, so each input's type is worked out from the stages that read it.
import type { ColumnTypes, DataType, InputField, Port } from '@autopipe/core';
import { createStage, pairsOf, readPorts, writtenNames, type FittedStage } from '@autopipe/core/internal';
import type { SavedStages } from './stages.js';
import { vectorWidths } from './widths.js';

interface Uses {
  readonly ports: Port[];
  /** The labels of an indexer that reads it. */
  labels?: readonly string[];
}

/** The columns that no stage writes, in the order in which they are first read. The learners' labels come last. */
function outsideColumns(stages: readonly FittedStage[]): Map<string, Uses> {
  const written = new Set(stages.flatMap(writtenNames));
  const columns = new Map<string, Uses>();
  function use(port: Port, labels?: readonly string[]): void {
    if (written.has(port.name)) return;
    const uses = columns.get(port.name) ?? { ports: [] };
    columns.set(port.name, { ports: [...uses.ports, port], labels: labels ?? uses.labels });
  }
  for (const stage of stages) {
    const { labelsArray } = (stage.fitted.state ?? {}) as { labelsArray?: string[][] };
    readPorts(stage).forEach((port, at) => use(port, labelsArray?.[at]));
  }
  for (const { params } of stages) {
    if (typeof params.labelCol === 'string') use({ name: params.labelCol, types: ['double'] });
  }
  return columns;
}

/**
 * Spark indexes a number by its text, so "1.0" shows a double, which is then found however the data spells it. Whole
 * numbers may as well have been text, which matches both; only a target is given their type, for its classes.
 */
function labelType(labels: readonly string[], isTarget: boolean): DataType {
  const all = (pattern: RegExp): boolean => labels.length > 0 && labels.every((label) => pattern.test(label));
  if (all(/^-?(\d+\.\d+(E-?\d+)?|Infinity)$/) && new Set(labels.map(Number)).size === labels.length) return 'double';
  return isTarget && all(/^(0|-?[1-9]\d{0,8})$/) ? 'int32' : 'string';
}

/** `undefined` for a column that is only hashed, which may hold numbers or text. */
function scalarType({ ports, labels }: Uses, declared: DataType | undefined, isTarget: boolean): DataType | undefined {
  const takes = (type: DataType): boolean => ports.every(({ types }) => types.includes(type));
  // Whole numbers matter only to a stage that treats them otherwise than doubles.
  if (declared === 'int32' || declared === 'int64') {
    return ports.some(({ types }) => types.includes(declared)) ? declared : 'double';
  }
  if (declared === 'boolean' || (declared !== undefined && takes(declared))) return declared;
  if (!takes('string')) return 'double';
  return labels && labelType(labels, isTarget);
}

/** Lets each hasher decide by the value, for the columns whose type nothing shows. */
function hashingByValue(stage: FittedStage, untyped: ReadonlySet<string>): FittedStage {
  if (stage.definition.kind !== 'FeatureHasher') return stage;
  const categorical = (stage.params.categoricalCols ?? []) as string[];
  const mixedCols = pairsOf(stage.params).inputCols.filter((name) => untyped.has(name) && !categorical.includes(name));
  if (mixedCols.length === 0) return stage;
  return { ...createStage(stage.definition, { ...stage.params, mixedCols }), id: stage.id, fitted: stage.fitted };
}

/** `types` are those that are known from elsewhere. */
export function inferSchema(
  { stages, sizes }: SavedStages,
  types: ColumnTypes,
): { stages: FittedStage[]; fields: InputField[] } {
  const columns = outsideColumns(stages);
  const declared = (name: string): DataType | undefined => (Object.hasOwn(types, name) ? types[name] : undefined);
  const open = [...columns]
    .filter(
      ([name, { ports }]) =>
        (declared(name) ?? 'vector') === 'vector' && ports.every((port) => port.types.includes('vector')),
    )
    .map(([name]) => name);
  const widths = vectorWidths(stages, sizes, new Set(open), types);
  const labelCol = stages.findLast(({ definition }) => definition.predicts !== undefined)?.params.labelCol;
  const indexers = stages.map(({ params }) => pairsOf(params));
  const target = indexers
    .flatMap(({ inputCols, outputCols }) => inputCols.filter((_, at) => outputCols[at] === labelCol))
    .at(0);

  const untyped = new Set<string>();
  const fields = [...columns].map(([name, uses]): InputField => {
    const size = widths.get(name);
    if (size !== undefined) return { name, type: 'vector', size };
    const type = scalarType(uses, declared(name) === 'vector' ? undefined : declared(name), name === target);
    if (type === undefined) untyped.add(name);
    return { name, type: type ?? 'string' };
  });
  return { stages: stages.map((stage) => hashingByValue(stage, untyped)), fields };
}
