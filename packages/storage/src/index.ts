export { localStore } from './local.js';
export type { ByteRange, Content, Location, Store, StoreEntry, WriteOptions } from './store.js';
