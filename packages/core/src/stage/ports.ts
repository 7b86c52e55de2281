import { dataTypes, type Column, type ColumnOf, type DataType, type Field } from '../frame/column.js';

/**
 * A column that a stage reads or writes. A port that is read accepts any of `types`; one that accepts `double` also
 * takes integers and booleans, which reach the stage as doubles. A port that is written has the first of `types`.
 */
export interface Port<Type extends DataType = DataType> {
  readonly name: string;
  readonly types: readonly Type[];
}

/** A port for a column of any of these types. */
export const typed = <Type extends DataType>(name: string, ...types: Type[]): Port<Type> => ({ name, types });
/** A port for numbers. Integers and booleans arrive as doubles. */
export const numeric = (name: string): Port<'double'> => typed(name, 'double');
/** A port for text. */
export const text = (name: string): Port<'string'> => typed(name, 'string');
/** A port for vectors. */
export const vector = (name: string): Port<'vector'> => typed(name, 'vector');

/** Any single value: all but vectors and opaque values. */
export const scalar = (name: string): Port<Exclude<DataType, 'vector' | 'opaque'>> =>
  typed(name, ...dataTypes.filter((type) => type !== 'vector' && type !== 'opaque'));

/** A stage's ports by role. A role is one column, a list of them, or `undefined` when a param leaves it out. */
export type Ports = Readonly<Record<string, Port | readonly Port[] | undefined>>;

/** A column as a stage receives it: with its name, and the original columns that it stems from. */
export type Input<C extends Column = Column> = C & { readonly name: string; readonly sources: readonly string[] };

type Fill<Role, Extra> =
  Role extends Port<infer Type>
    ? ColumnOf<Type> & Extra
    : Role extends readonly Port<infer Type>[]
      ? readonly (ColumnOf<Type> & Extra)[]
      : undefined;

export type Inputs<P extends Ports> = { readonly [Role in keyof P]: Fill<P[Role], Pick<Input, 'name' | 'sources'>> };
export type Outputs<P extends Ports> = { readonly [Role in keyof P]: Fill<P[Role], unknown> };

type FieldsFor<Role> = Role extends Port ? Field : Role extends readonly Port[] ? readonly Field[] : undefined;
export type InputFields<P extends Ports> = { readonly [Role in keyof P]: FieldsFor<P[Role]> };

type Roles<T> = Readonly<Record<string, T | readonly T[] | undefined>>;
const isList = <T>(role: T | readonly T[]): role is readonly T[] => Array.isArray(role);

/** Every role's items in one list. */
export const flattenRoles = <T>(roles: Roles<T>): T[] =>
  Object.values(roles).flatMap((role) => {
    if (role === undefined) return [];
    return isList(role) ? role : [role];
  });

export function mapRoles<From, To>(roles: Roles<From>, convert: (item: From) => To): Roles<To> {
  const mapRole = (role: From | readonly From[]): To | To[] => (isList(role) ? role.map(convert) : convert(role));
  return Object.fromEntries(
    Object.entries(roles).map(([key, role]) => [key, role === undefined ? undefined : mapRole(role)]),
  );
}

/** The type in which a column reaches the stage through this port, or `undefined` if the port refuses it. */
export function receivedType({ types }: Port, type: DataType): DataType | undefined {
  if (types.includes(type)) return type;
  const widens = type === 'int32' || type === 'int64' || type === 'boolean';
  return widens && types.includes('double') ? 'double' : undefined;
}
