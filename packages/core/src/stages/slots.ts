import type { Slot, VectorColumn } from '../frame/column.js';

/** Slot names beyond this many cost more than they tell; they arise only from hashing and identifiers. */
export const MAX_NAMED_SLOTS = 50_000;

/** A vector's slots, numbered where they have no names. */
export const slotsOrNumbers = ({ attributes, size }: VectorColumn): readonly Slot[] =>
  attributes?.slots ?? Array.from({ length: size }, (_, at) => ({ name: String(at) }));
