import { fileURLToPath } from 'node:url';
import { AutopipeError } from '@autopipe/core';
import { localStore, type Location, type Store } from '@autopipe/storage';
import { s3Adapter } from './adapters.js';

export interface StoreOptions {
  /** The store behind `s3://` and `s3a://`, from `s3Store`. By default, one set up from the environment. */
  readonly s3?: Store;
}

let defaultS3: Promise<Store> | undefined;

/** The store that holds a path or URI. */
export async function locate(uri: string, options: StoreOptions = {}): Promise<Location> {
  const scheme = /^([a-z][a-z0-9+.-]+):\/\//i.exec(uri)?.[1].toLowerCase();
  if (scheme === undefined) return { store: localStore, path: uri };
  if (scheme === 'file') return { store: localStore, path: fileURLToPath(uri) };
  if (scheme === 's3' || scheme === 's3a') {
    const store = options.s3 ?? (await (defaultS3 ??= s3Adapter().then(({ s3Store }) => s3Store())));
    return { store: store.consistent?.() ?? store, path: uri };
  }
  throw new AutopipeError('unsupported', `Autopipe cannot open ${scheme}:// addresses. Give a path or an s3:// URI.`);
}
