import { localStore, type Location } from '@autopipe/storage';
import { lentChunks } from '@autopipe/storage/internal';
import { PIECE_BYTES, type Seekable } from './bytes.js';

export function storedFile(location: Location, size: number, name = location.path): Seekable {
  const { store, path } = location;
  // A small file is opened several times over, and is fetched once for as long as it is in use.
  let small: WeakRef<Uint8Array> | undefined;
  async function* whole(): AsyncIterable<Uint8Array> {
    const bytes = small?.deref() ?? (await store.read(path));
    small = new WeakRef(bytes);
    yield bytes;
  }
  return {
    name,
    size,
    localPath: store === localStore ? path : undefined,
    open(lend) {
      if (size <= PIECE_BYTES) return whole();
      return lend ? lentChunks(location) : store.stream(path);
    },
    read: (start, end) => store.read(path, { start, end }),
  };
}
