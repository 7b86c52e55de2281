import { isAbsolute } from 'node:path';
import { fileURLToPath } from 'node:url';
import { AutopipeError } from '@autopipe/core';
import { localStore, type Content, type Location, type Store, type StoreEntry } from '@autopipe/storage';
import { below, listFiles } from '@autopipe/storage/internal';
import { checkArtifactPath } from '../names.js';
import { redact } from '../secrets.js';
import { hasCode } from '../outcomes.js';
import type { Http } from './http.js';

const PROXY = '/api/2.0/mlflow-artifacts/artifacts';

interface Listing {
  readonly files?: readonly { path: string; is_dir?: boolean; file_size?: number | string }[];
}

interface ProxyStore extends Store {
  /** MLflow 2.16 can remove a folder from its own disk, but not a single file. */
  deleteFolder(path: string): Promise<void>;
}

async function gather(content: Content): Promise<Uint8Array> {
  if (content instanceof Uint8Array) return content;
  const chunks = [];
  for await (const chunk of content) chunks.push(chunk);
  return Buffer.concat(chunks);
}

/** The artifacts that a server keeps on its clients' behalf. It takes and gives whole files only. */
function proxyStore(http: Http, base: string): Store {
  const url = (path: string): string => {
    checkArtifactPath(path);
    return `${base}/${path.split('/').map(encodeURIComponent).join('/')}`;
  };
  const level = async (path: string): Promise<(StoreEntry & { isFolder: boolean })[]> => {
    const { files = [] } = await http.json<Listing>('GET', `${base}?path=${encodeURIComponent(path)}`);
    return files.map((file) => ({
      path: path === '' ? file.path : below({ store, path }, file.path).path,
      size: Number(file.file_size ?? 0),
      isFolder: file.is_dir ?? false,
    }));
  };
  const store: ProxyStore = {
    async stat(path) {
      const siblings = await level(path.slice(0, Math.max(0, path.lastIndexOf('/'))));
      const found = siblings.find((entry) => entry.path === path && !entry.isFolder);
      return found && { path, size: found.size };
    },
    async read(path, range) {
      try {
        const bytes = await http.bytes('GET', url(path));
        return range ? bytes.slice(range.start, range.end) : bytes;
      } catch (error) {
        // MLflow 2 answers 500 for a file that is not there.
        if (!hasCode(error, 'not-found') && (await store.stat(path).catch(() => true))) throw error;
        throw new AutopipeError('not-found', `MLflow has no artifact ${path}.`, { file: path });
      }
    },
    async *stream(path) {
      yield await store.read(path);
    },
    async write(path, content, { overwrite, signal } = {}) {
      if (!overwrite && (await store.stat(path))) {
        throw new AutopipeError('exists', `The artifact ${path} already exists.`, { file: path });
      }
      const bytes = await gather(content);
      signal?.throwIfAborted();
      await http.bytes('PUT', url(path), bytes);
    },
    async *list(folder) {
      for (const { path, size, isFolder } of await level(folder)) {
        if (isFolder) yield* store.list(path);
        else yield { path, size };
      }
    },
    async delete(path) {
      if (await store.stat(path)) await http.bytes('DELETE', url(path));
    },
    async deleteFolder(path) {
      await http.bytes('DELETE', url(path));
    },
  };
  return store;
}

/** Where an artifact URI leads: through the server, to S3, or to a folder that client and server share. */
export async function artifactLocation(uri: string, http: Http, s3: () => Promise<Store>): Promise<Location> {
  const proxied = /^mlflow-artifacts:(?:\/\/([^/]*))?\/*(.*?)\/*$/s.exec(uri);
  if (proxied) {
    const server = new URL(http.settings.tracking);
    if (proxied[1]) server.host = proxied[1];
    return { store: proxyStore(http, server.href.replace(/\/$/, '') + PROXY), path: proxied[2] };
  }
  if (/^https?:/.test(uri) && uri.includes(`${PROXY}/`)) {
    const [server, path] = redact(uri).split(`${PROXY}/`);
    return { store: proxyStore(http, server + PROXY), path: path.replace(/\/+$/, '') };
  }
  if (/^s3a?:\/\//.test(uri)) return { store: await s3(), path: uri };
  if (uri.startsWith('file:')) return { store: localStore, path: fileURLToPath(uri) };
  if (isAbsolute(uri)) return { store: localStore, path: uri };
  const reachable =
    'Autopipe reaches artifacts on S3, in a shared folder, or through `mlflow server --serve-artifacts`';
  throw new AutopipeError('unsupported', `The artifacts are at ${redact(uri)}, but ${reachable}.`);
}

export async function clearFolder(folder: Location): Promise<void> {
  const { store, path } = folder;
  const files = await listFiles(folder);
  if (files.length > 0 && 'deleteFolder' in store) await (store as ProxyStore).deleteFolder(path);
  else for (const file of files) await store.delete(file.path);
}
