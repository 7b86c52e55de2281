import type { SchemaElement } from 'hyparquet';
import { checkNesting } from '../bytes/limits.js';
import { leafType, type LeafContext, type LeafType } from './leaf.js';

/** A field of a file's schema, with the levels by which Parquet codes gaps and lists. */
export interface SchemaNode {
  readonly element: SchemaElement;
  readonly children: SchemaNode[];
  /** The definition level of an entry in which this field is present. */
  readonly definition: number;
  /** The repetition level of an entry that adds an item to this field. */
  readonly repetition: number;
  readonly leaves: Leaf[];
}

export interface Leaf extends LeafType {
  /** Its place among a row group's column chunks. */
  readonly index: number;
  readonly definition: number;
  readonly repetition: number;
  readonly element: SchemaElement;
}

/** The top-level fields of a schema, which the footer lists depth first. */
export function schemaNodes(
  schema: readonly SchemaElement[],
  file: string,
  contextFor: (column: string) => LeafContext,
): SchemaNode[] {
  let next = 1;
  let leafCount = 0;
  let columnStart = 0;
  const childrenOf = (above: SchemaElement[], definition: number, repetition: number): SchemaNode[] => {
    // A list or a map takes two levels of the schema.
    checkNesting(above.length / 2 - 1, file);
    const count = above[above.length - 1].num_children ?? 0;
    if (count > schema.length - next) throw new Error('its schema is cut short');
    return Array.from({ length: count }, () => {
      const element = schema[next++];
      if (above.length === 1) columnStart = leafCount;
      const path = [...above, element];
      const levels = {
        definition: definition + Number(element.repetition_type !== 'REQUIRED'),
        repetition: repetition + Number(element.repetition_type === 'REPEATED'),
      };
      const children = childrenOf(path, levels.definition, levels.repetition);
      if (children.length > 0)
        return { element, children, ...levels, leaves: children.flatMap(({ leaves }) => leaves) };
      const type = leafType(element, contextFor(path[1].name), leafCount - columnStart);
      const leaf = { ...type, index: leafCount++, ...levels, element };
      return { element, children, ...levels, leaves: [leaf] };
    });
  };
  return childrenOf([schema[0]], 0, 0);
}
