import type { Column } from '@autopipe/core';
import { decodeVariantColumn } from 'hyparquet/src/variant.js';
import type { Shape } from '../typed/shape.js';
import { mapFrom, storedColumn, toNested, type Entry } from '../typed/values.js';
import { valueAt, type PageCursor } from './pages.js';
import type { Leaf, SchemaNode } from './schema.js';

// Record assembly, after Melnik et al., "Dremel: Interactive Analysis of Web-Scale Datasets" (2010), section 4.

/** One leaf's entries for a batch of rows. Unlike a page, it has a value for each entry. */
interface Stripe {
  readonly definitions: number[];
  readonly repetitions: number[];
  readonly values: unknown[];
  at: number;
}

/** Stripes by their leaf's index. */
type Stripes = Record<number, Stripe>;

export interface Assembler {
  readonly shape: Shape;
  /** Takes one value's entries from the stripes. */
  readonly read: (stripes: Stripes) => unknown;
}

async function readStripe(leaf: Leaf, cursor: PageCursor, rows: number): Promise<Stripe> {
  const stripe: Stripe = { definitions: [], repetitions: [], values: [], at: 0 };
  let started = 0;
  for (let page = await cursor(); page; page = await cursor()) {
    for (; page.entry < page.count; page.entry++) {
      const repetition = page.repetitions.length > 0 ? page.repetitions[page.entry] : 0;
      if (repetition === 0 && started++ === rows) return stripe;
      const definition = page.definitions.length > 0 ? page.definitions[page.entry] : leaf.definition;
      stripe.definitions.push(definition);
      stripe.repetitions.push(repetition);
      stripe.values.push(definition === leaf.definition ? toNested(leaf.shape, valueAt(page, page.value++)) : null);
    }
  }
  if (started < rows) throw new Error('a column has fewer values than the file has rows');
  return stripe;
}

/** Whether a field is absent from the next value. Each of its leaves then has one entry, which this passes over. */
function skipIfAbsent({ leaves, definition }: SchemaNode, stripes: Stripes): boolean {
  const first = stripes[leaves[0].index];
  if (first.definitions[first.at] >= definition) return false;
  for (const { index } of leaves) stripes[index].at++;
  return true;
}

function repeated(node: SchemaNode, readItem: Assembler['read']): (stripes: Stripes) => unknown[] {
  return (stripes) => {
    if (skipIfAbsent(node, stripes)) return [];
    const first = stripes[node.leaves[0].index];
    const items = [readItem(stripes)];
    while (first.repetitions[first.at] === node.repetition) items.push(readItem(stripes));
    return items;
  };
}

function list(node: SchemaNode, item: Assembler): Assembler {
  return { shape: { kind: 'list', item: item.shape }, read: repeated(node, item.read) };
}

function struct({ children }: SchemaNode): Assembler {
  const members = children.map(assembler);
  const fields = children.map(({ element }, at) => ({
    name: element.name,
    id: element.field_id,
    shape: members[at].shape,
  }));
  return {
    shape: { kind: 'struct', fields },
    read: (stripes) => Object.fromEntries(fields.map(({ name }, at) => [name, members[at].read(stripes)])),
  };
}

/** Reads a field that is known to be present. */
function contents(node: SchemaNode): Assembler {
  const { element, children, leaves } = node;
  if (children.length === 0) {
    const [{ shape, index }] = leaves;
    return { shape, read: (stripes) => stripes[index].values[stripes[index].at++] };
  }
  const annotation = element.logical_type?.type ?? element.converted_type;
  if (annotation === 'VARIANT') {
    const { read } = struct(node);
    return {
      shape: { kind: 'mixed' },
      read: (stripes) => (decodeVariantColumn([read(stripes)]) as unknown[])[0] ?? null,
    };
  }
  const [inner] = children;
  if (children.length > 1 || inner.element.repetition_type !== 'REPEATED') return struct(node);
  const isMap = annotation === 'MAP' || annotation === 'MAP_KEY_VALUE';
  if (isMap && inner.children.length === 2) {
    const [key, value] = inner.children.map(assembler);
    const entries = repeated(inner, (stripes) => [key.read(stripes), value.read(stripes)]);
    const shape: Shape = { kind: 'map', key: key.shape, value: value.shape };
    return { shape, read: (stripes) => mapFrom(key.shape, entries(stripes) as Entry[]) };
  }
  if (!isMap && annotation !== 'LIST') return struct(node);
  // Parquet's rules for lists from older writers, in which the repeated field is itself the item.
  const isItem =
    inner.children.length !== 1 ||
    inner.children[0].element.repetition_type === 'REPEATED' ||
    ['array', `${element.name}_tuple`].includes(inner.element.name);
  return list(inner, isItem ? contents(inner) : assembler(inner.children[0]));
}

export function assembler(node: SchemaNode): Assembler {
  const present = contents(node);
  if (node.element.repetition_type === 'REQUIRED') return present;
  if (node.element.repetition_type === 'REPEATED') return list(node, present);
  return { shape: present.shape, read: (stripes) => (skipIfAbsent(node, stripes) ? null : present.read(stripes)) };
}

/** The next rows of a list, map or struct. `cursors` has one for each of the node's leaves. */
export async function readNested(node: SchemaNode, cursors: readonly PageCursor[], rows: number): Promise<Column> {
  const stripes: Stripes = {};
  for (const [at, leaf] of node.leaves.entries()) stripes[leaf.index] = await readStripe(leaf, cursors[at], rows);
  const { shape, read } = assembler(node);
  const values = Array.from({ length: rows }, () => read(stripes));
  if (Object.values(stripes).some((stripe) => stripe.at !== stripe.values.length)) {
    throw new Error(`the parts of ${node.element.name} do not agree`);
  }
  return storedColumn(shape, values);
}
