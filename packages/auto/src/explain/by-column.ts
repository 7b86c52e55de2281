import type { Column, Frame, VectorColumn } from '@autopipe/core';
import { readPorts, writtenNames, type FittedStage } from '@autopipe/core/internal';

/** Stages and the columns that they wrote, with the model's input columns in order. */
export interface Lineage {
  readonly stages: readonly FittedStage[];
  readonly frame: Frame;
  readonly columns: readonly string[];
}

/** The kinds whose output has the slots of their inputs, end to end. */
const KEEPS_SLOTS = new Set(['VectorAssembler', 'VectorIndexer', 'StandardScaler', 'MinMaxScaler']);

export const widthOf = (column: Column): number => (column.type === 'vector' ? column.size : 1);

/** For each slot of the column `name`, the places among `columns` of the original columns that it stems from. */
export function slotOwners(name: string, { stages, frame, columns }: Lineage): (slot: number) => number[] {
  const places = new Map(columns.map((column, at) => [column, at]));
  const placesOf = (sources: readonly string[] = []): number[] => sources.flatMap((source) => places.get(source) ?? []);

  // A very wide vector does not describe its slots, so they are followed back to the part that they came from.
  function trace(column: string): (slot: number) => number[] {
    const { sources = [column], slots = [] } = frame.column(column).attributes ?? {};
    const whole = placesOf(sources);
    const owners = slots.map((slot) => placesOf(slot.sources));
    const writer = stages.find(
      (stage) => KEEPS_SLOTS.has(stage.definition.kind) && writtenNames(stage).includes(column),
    );
    const parts = (writer ? readPorts(writer) : []).map((port) => ({
      width: widthOf(frame.column(port.name)),
      ownersOf: trace(port.name),
    }));
    return (slot) => {
      if (owners.at(slot)?.length) return owners[slot];
      let rest = slot;
      for (const { width, ownersOf } of parts) {
        if (rest < width) return ownersOf(rest);
        rest -= width;
      }
      return whole;
    };
  }
  return trace(name);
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
