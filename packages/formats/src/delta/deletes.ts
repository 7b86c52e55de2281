import type { Seekable } from '../bytes/bytes.js';
import { readDeletionVector, storedVector } from '../lake/deletion-vector.js';
import type { Deletes } from '../typed/deletes.js';
import { uuidText } from '../typed/values.js';
import type { DeletionVector } from './log.js';

const Z85 = '0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ.-:+=^!/*?&<>()[]{}@%$#';
const UUID_CHARACTERS = 20;

/** ZeroMQ's base 85: five characters for four bytes. */
function fromZ85(text: string): Uint8Array {
  const view = new DataView(new ArrayBuffer(4 * Math.ceil(text.length / 5)));
  for (let group = 0; 5 * group < text.length; group++) {
    const digits = Array.from(text.slice(5 * group, 5 * group + 5), (character) => Z85.indexOf(character));
    if (digits.length < 5 || digits.includes(-1)) throw new Error('a deletion vector is not in base 85');
    view.setUint32(
      4 * group,
      digits.reduce((sum, digit) => 85 * sum + digit),
    );
  }
  return new Uint8Array(view.buffer);
}

/** A vector's file is named by a UUID, after an optional folder. */
function pathOf(coded: string): string {
  const folder = coded.slice(0, -UUID_CHARACTERS);
  return `${folder && `${folder}/`}deletion_vector_${uuidText(fromZ85(coded.slice(-UUID_CHARACTERS)))}.bin`;
}

/** `open` takes a path below the table's folder, or an absolute one. */
export function deltaDeletes(vector: DeletionVector, open: (path: string) => Seekable): Deletes {
  const { storageType, pathOrInlineDv: place, offset, sizeInBytes, cardinality } = vector;
  const file = storageType === 'i' ? undefined : open(storageType === 'u' ? pathOf(place) : place);
  return {
    key: `${place}@${offset ?? 0}`,
    async positions(visit) {
      // A file starts with one byte, its version.
      const bytes = file ? await storedVector(file, offset ?? 1, sizeInBytes) : fromZ85(place);
      readDeletionVector(bytes, cardinality, visit);
    },
  };
}
