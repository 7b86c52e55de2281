import type { VectorColumn } from '@autopipe/core';

/** For each slot of a vector, the places among `columns` of the original columns that it stems from. */
export function slotOwners(
  features: VectorColumn,
  name: string,
  columns: readonly string[],
): (slot: number) => number[] {
  const places = new Map(columns.map((column, at) => [column, at]));
  const placesOf = (sources: readonly string[] = []): number[] => sources.flatMap((source) => places.get(source) ?? []);
  const whole = placesOf(features.attributes?.sources ?? [name]);
  const owners = features.attributes?.slots?.map((slot) => placesOf(slot.sources));
  return (slot) => (owners?.[slot].length ? owners[slot] : whole);
}

/** Adds up values by slot into values by original column. A slot made of several columns is shared equally. */
export function sumByColumn(
  values: VectorColumn,
  ownersOf: (slot: number) => number[],
  columns: number,
): Float64Array[] {
  const sums = Array.from({ length: columns }, () => new Float64Array(values.length));
  const add = (row: number, owners: number[], value: number): void => {
    for (const owner of owners) sums[owner][row] += value / owners.length;
  };
  if (values.layout === 'dense') {
    values.slots.forEach((slot, at) => {
      const owners = ownersOf(at);
      for (let row = 0; row < slot.length; row++) add(row, owners, slot[row]);
    });
  } else {
    const { offsets, indices } = values;
    for (let row = 0; row < values.length; row++) {
      for (let at = offsets[row]; at < offsets[row + 1]; at++) add(row, ownersOf(indices[at]), values.values[at]);
    }
  }
  return sums;
}
