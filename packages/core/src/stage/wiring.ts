import { AutopipeError, quote } from '../errors.js';
import type { DataType, Field } from '../frame/column.js';
import { missingColumn } from '../names.js';
import type { Stage } from './contract.js';
import { flattenRoles, mapRoles, receivedType, type InputFields, type Port, type Ports } from './ports.js';

/** Column types by name, as they stand at some point of a pipeline. */
export type TypesByName = ReadonlyMap<string, DataType>;

export const typesByName = (fields: readonly Field[]): Map<string, DataType> =>
  new Map(fields.map(({ name, type }) => [name, type]));

export const readPorts = ({ definition, params }: Stage<unknown>): Port[] => flattenRoles(definition.reads(params));

export const labelPorts = ({ definition, params }: Stage<unknown>): Port[] =>
  flattenRoles(definition.fitReads?.(params) ?? {});

/** Checks that a port's column is there and fits, and gives the field as the stage receives it. */
export function receivedField(stage: Stage<unknown>, port: Port, types: TypesByName): Field {
  const { name } = port;
  const { kind } = stage.definition;
  const details = { column: name, stage: stage.id ?? kind };
  const actual = types.get(name);
  if (actual === undefined) {
    const { code, message } = missingColumn(name, [...types.keys()]);
    throw new AutopipeError(code, `${kind}: ${message}`, details);
  }
  const type = receivedType(port, actual);
  if (type !== undefined) return { name, type };
  const wanted = port.types.map((option) => (option === 'double' ? 'numeric' : option)).join(' or ');
  const advice = actual === 'string' && port.types.includes('double') ? ' Index it first, with StringIndexer.' : '';
  const message = `${kind} needs ${quote(name)} to be ${wanted}, but it is ${actual}.${advice}`;
  throw new AutopipeError('type-mismatch', message, details);
}

const receivedFields = (stage: Stage<unknown>, types: TypesByName): InputFields<Ports> =>
  mapRoles(stage.definition.reads(stage.params), (port: Port) => receivedField(stage, port, types));

/** The ports that a stage writes, given the columns before it. */
export const writtenPorts = (stage: Stage<unknown>, types: TypesByName): Ports =>
  stage.definition.writes(stage.params, receivedFields(stage, types));

/** The stage as it will be fitted, now that the types of the columns before it are known. */
export function resolveStage<S extends Stage<unknown>>(stage: S, types: TypesByName): S {
  if (stage.fitted) return stage;
  if (stage.resolve) {
    const resolved = stage.resolve([...types].map(([name, type]) => ({ name, type })));
    return resolveStage({ ...resolved, id: stage.id } as S, types);
  }
  const params = stage.definition.settle?.(stage.params, receivedFields(stage, types));
  return params ? { ...stage, params } : stage;
}

/** The names that a stage writes. Once it is settled they do not depend on its inputs' types, so each port's first type stands in. */
export function writtenNames(stage: Stage<unknown>): string[] {
  const { definition, params } = stage;
  const inputs = mapRoles(definition.reads(params), ({ name, types }: Port) => ({ name, type: types[0] }));
  return flattenRoles(definition.writes(params, inputs)).map((port) => port.name);
}

/** Adds a stage's outputs to `types`, refusing to write over a column. */
export function addOutputs(stage: Stage<unknown>, outputs: Ports, types: Map<string, DataType>): void {
  const { kind } = stage.definition;
  for (const port of flattenRoles(outputs)) {
    if (types.has(port.name)) {
      const message = `${kind} would write ${quote(port.name)}, which already exists. Give its output another name.`;
      throw new AutopipeError('duplicate-column', message, { column: port.name, stage: stage.id ?? kind });
    }
    types.set(port.name, port.types[0]);
  }
}

/** The dry run: folds a schema through the stages, and fails as a fit would, before a row is read. */
export function dryRun<S extends Stage<unknown>>(
  stages: readonly S[],
  input: readonly Field[],
): { stages: S[]; schema: Field[] } {
  const types = typesByName(input);
  const settled = stages.map((given) => {
    const stage = resolveStage(given, types);
    if (!stage.fitted) for (const port of labelPorts(stage)) receivedField(stage, port, types);
    addOutputs(stage, writtenPorts(stage, types), types);
    return stage;
  });
  return { stages: settled, schema: [...types].map(([name, type]) => ({ name, type })) };
}

export const foldSchema = (stages: readonly Stage<unknown>[], input: readonly Field[]): Field[] =>
  dryRun(stages, input).schema;
