// Enough of FlatBuffers to look at Arrow's metadata without apache-arrow, which takes 130 ms to load.
// Slot numbers are the order of the fields in Arrow's Message.fbs, Schema.fbs and File.fbs.
import { utf8 } from '#platform';

/** A FlatBuffers table. Reading outside its buffer throws. */
export class FlatTable {
  readonly view: DataView;
  readonly #at: number;

  /** `pointer` is where the offset to the table lies. */
  constructor(view: DataView, pointer: number) {
    this.view = view;
    this.#at = pointer + view.getUint32(pointer, true);
  }

  #place(slot: number): number {
    const slots = this.#at - this.view.getInt32(this.#at, true);
    const offset = 4 + 2 * slot < this.view.getInt16(slots, true) ? this.view.getInt16(slots + 4 + 2 * slot, true) : 0;
    return offset && this.#at + offset;
  }

  byte(slot: number, absent = 0): number {
    return this.#place(slot) ? this.view.getUint8(this.#place(slot)) : absent;
  }

  long(slot: number): number {
    return this.#place(slot) && Number(this.view.getBigUint64(this.#place(slot), true));
  }

  table(slot: number): FlatTable | undefined {
    return this.#place(slot) ? new FlatTable(this.view, this.#place(slot)) : undefined;
  }

  /** Where each item of a vector lies. */
  items(slot: number, itemSize = 4): number[] {
    const pointer = this.#place(slot);
    if (!pointer) return [];
    const start = pointer + this.view.getUint32(pointer, true);
    const length = this.view.getUint32(start, true);
    if (start + 4 + length * itemSize > this.view.byteLength) throw new Error('a list is longer than its message');
    return Array.from({ length }, (_, at) => start + 4 + at * itemSize);
  }

  tables(slot: number): FlatTable[] {
    return this.items(slot).map((pointer) => new FlatTable(this.view, pointer));
  }

  text(slot: number): string {
    const places = this.items(slot, 1);
    return utf8(new Uint8Array(this.view.buffer, this.view.byteOffset + (places.at(0) ?? 0), places.length));
  }
}

export const FieldSlot = { name: 0, typeId: 2, type: 3, children: 5, metadata: 6 } as const;
export const SCHEMA_FIELDS = 1;
export const MESSAGE_HEADER = 2;
