// Avro schemas as data, with each named type kept once under its full name, so that any field can be taken alone.

export type AvroType = string | readonly AvroType[] | AvroDefinition;

export interface AvroField {
  readonly name: string;
  readonly type: AvroType;
  readonly default?: unknown;
  readonly doc?: string;
}

export interface AvroDefinition {
  readonly type: string;
  readonly name?: string;
  readonly namespace?: string;
  readonly fields?: readonly AvroField[];
  readonly items?: AvroType;
  readonly values?: AvroType;
  readonly logicalType?: string;
  readonly scale?: number;
}

export type NamedTypes = Map<string, AvroDefinition>;

const primitives = new Set(['null', 'boolean', 'int', 'long', 'float', 'double', 'bytes', 'string']);
const complexTypes = new Set(['record', 'error', 'enum', 'fixed', 'array', 'map']);

export const isUnion = (type: AvroType): type is readonly AvroType[] => Array.isArray(type);

const fullName = (name: string, namespace: string): string =>
  name.includes('.') || namespace === '' ? name : `${namespace}.${name}`;

/** A definition with `change` made to each type directly inside it. */
function mapInner(definition: AvroDefinition, change: (type: AvroType) => AvroType): AvroDefinition {
  const { fields, items, values } = definition;
  if (fields) return { ...definition, fields: fields.map((field) => ({ ...field, type: change(field.type) })) };
  if (items) return { ...definition, items: change(items) };
  return values ? { ...definition, values: change(values) } : definition;
}

/** Moves a type's named definitions into `named`, and leaves their full names in their places. */
export function extractNames(type: AvroType, named: NamedTypes, namespace = ''): AvroType {
  if (typeof type === 'string') return primitives.has(type) ? type : fullName(type, namespace);
  if (isUnion(type)) return type.map((branch) => extractNames(branch, named, namespace));
  if (primitives.has(type.type)) return type;
  if (!complexTypes.has(type.type)) return extractNames(type.type, named, namespace);
  if (type.name === undefined || type.items || type.values) {
    return mapInner(type, (inner) => extractNames(inner, named, namespace));
  }
  const name = fullName(type.name, type.namespace ?? namespace);
  const own = name.slice(0, Math.max(0, name.lastIndexOf('.')));
  const renamed = { ...type, name, namespace: own === '' ? '' : undefined };
  named.set(
    name,
    mapInner(renamed, (inner) => extractNames(inner, named, own)),
  );
  return name;
}

/** A schema that stands alone: each named type is defined where it is first used. */
export function inlineNames(type: AvroType, named: NamedTypes, defined = new Set<string>()): AvroType {
  const inline = (inner: AvroType): AvroType => inlineNames(inner, named, defined);
  if (isUnion(type)) return type.map(inline);
  if (typeof type !== 'string') return mapInner(type, inline);
  const definition = named.get(type);
  if (!definition || defined.has(type)) return type;
  defined.add(type);
  return mapInner(definition, inline);
}
