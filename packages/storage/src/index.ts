export { localStore } from './local.js';
export {
  below,
  listFiles,
  type ByteRange,
  type Content,
  type Location,
  type Store,
  type StoreEntry,
  type WriteOptions,
} from './store.js';
