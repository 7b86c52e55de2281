// A saved model's input and prediction as TypeScript, for `loadModel<Input, Prediction>`.
import type { DataType, InputField, Model } from '@autopipe/core';
import { predictionColumns, stagesFor, stagesOf } from '@autopipe/core/internal';

/** More levels than these are no help in a comment. */
const LISTED_LEVELS = 8;

const valueTypes: Record<DataType, string> = {
  int32: 'number',
  int64: 'bigint | number',
  double: 'number',
  boolean: 'boolean',
  string: 'string',
  date: 'Date | string',
  timestamp: 'Date | string',
  vector: 'readonly number[]',
  opaque: 'unknown',
};

/** A string literal that is also safe inside a comment, and on one line. */
const literal = (text: string): string =>
  JSON.stringify(text)
    .replaceAll('*/', '*\\/')
    .replace(/[\u007f-\u009f\u2028-\u202e]/g, (one) => `\\u${one.charCodeAt(0).toString(16).padStart(4, '0')}`);

const propertyName = (name: string): string => (/^[A-Za-z_$][\w$]*$/.test(name) ? name : literal(name));

/** A number that training read from text, such as `$1,200` or a driver's decimal, may be given as text again. */
function valueType({ type, spelling = {} }: InputField): string {
  const { quoted, unit, thousands, decimal, mostly, step, truths } = spelling;
  const types = valueTypes[type].split(' | ');
  if ((quoted ?? unit ?? thousands ?? decimal ?? mostly ?? step) !== undefined) types.push('string');
  if (truths) types.push('boolean');
  return [...new Set([...types, 'null'])].join(' | ');
}

function comment({ levels }: InputField): string[] {
  if (!levels) return [];
  const more = levels.length > LISTED_LEVELS ? ` and ${levels.length - LISTED_LEVELS} more` : '';
  return [`/** Training saw ${levels.slice(0, LISTED_LEVELS).map(literal).join(', ')}${more}. */`];
}

const property = (key: string, field: InputField): string[] => [
  ...comment(field),
  `${propertyName(key)}${field.spelling?.omitted ? '?' : ''}: ${valueType(field)};`,
];

const indented = (lines: readonly string[]): string[] => lines.map((line) => `  ${line}`);

/** The properties of an object in which the fields' dotted names are paths. `depth` parts of each are already passed. */
function nestedProperties(fields: readonly InputField[], depth: number): string[] {
  const keyOf = ({ name }: InputField): string => name.split('.')[depth];
  const isLeaf = ({ name }: InputField): boolean => name.split('.').length === depth + 1;
  return [...new Set(fields.map(keyOf))].flatMap((key) => {
    const group = fields.filter((field) => keyOf(field) === key);
    // Where `a` is itself a column, `a.b` can only be a name.
    if (group.some(isLeaf)) {
      return group.flatMap((field) => property(field.name.split('.').slice(depth).join('.'), field));
    }
    const optional = group.every(({ spelling }) => spelling?.omitted) ? '?' : '';
    return [`${propertyName(key)}${optional}: {`, ...indented(nestedProperties(group, depth + 1)), '} | null;'];
  });
}

function inputDeclaration(name: string, fields: readonly InputField[]): string[] {
  const flat = indented(fields.flatMap((field) => property(field.name, field)));
  if (!fields.some((field) => field.name.includes('.'))) return [`export interface ${name} {`, ...flat, '}'];
  return [`export type ${name} = {`, ...indented(nestedProperties(fields, 0)), '} | {', ...flat, '};'];
}

/** Each class as a literal type where it has one. */
function predictedTypes({ classes, classType = 'string' }: NonNullable<Model['output']>): readonly string[] {
  if (classType === 'boolean') return ['boolean'];
  if (!classes) return ['number'];
  if (classType === 'string') return classes.map((text) => literal(text));
  if (classType === 'int64') return classes.map((text) => `${text}n`);
  const lacksLiteral = classType === 'double' && classes.some((text) => !Number.isFinite(Number(text)));
  return lacksLiteral ? ['number'] : classes;
}

function predictionType(model: Model): string {
  const { output } = model;
  if (!output) return 'never';
  const { stages } = stagesFor(stagesOf(model), predictionColumns(output));
  const skipsRows = stages.some(({ params }) => params.handleInvalid === 'skip');
  return [...predictedTypes(output), ...(skipsRows ? ['null'] : [])].join(' | ');
}

/** A module that exports the types `${prefix}Input` and `${prefix}Prediction`. */
export function modelDeclarations(model: Model, prefix = 'Model'): string {
  const target = model.target ? ` of ${literal(model.target.name)}` : '';
  return [
    `// Use these as loadModel<${prefix}Input, ${prefix}Prediction>(…).`,
    '',
    '/** A row to score. */',
    ...inputDeclaration(`${prefix}Input`, model.inputs),
    '',
    `/** The prediction${target}. */`,
    `export type ${prefix}Prediction = ${predictionType(model)};`,
  ].join('\n');
}
