import { createHash, randomUUID } from 'node:crypto';
import { beforeEach, describe, expect, test } from 'vitest';
import type { Location } from './store.js';

const bytes = (text: string) => new TextEncoder().encode(text);
const digest = (data: Uint8Array) => createHash('sha256').update(data).digest('hex');

async function collect<T>(items: AsyncIterable<T>) {
  const all: T[] = [];
  for await (const item of items) all.push(item);
  return all;
}

/** What every `Store` must do. Each test works in a new folder below `root()`. */
export function describeStore(name: string, root: () => Location) {
  describe(`${name} keeps the Store contract`, () => {
    let store: Location['store'];
    let folder: string;
    let file: string;
    beforeEach(() => {
      store = root().store;
      folder = `${root().path}/${randomUUID()}`;
      file = `${folder}/file`;
    });
    const text = async (path: string, range?) => new TextDecoder().decode(await store.read(path, range));
    const listed = async (path: string) => (await collect(store.list(path))).map((entry) => entry.path).sort();

    test.each(['', 'hello'])('reads back %j', async (content) => {
      await store.write(file, bytes(content));
      expect(await text(file)).toBe(content);
      expect(Buffer.concat(await collect(store.stream(file))).toString()).toBe(content);
      expect(await store.stat(file)).toEqual({ path: file, size: content.length });
    });

    test('reads ranges, cut to the file', async () => {
      await store.write(file, [bytes('01234'), bytes('56789')]);
      for (const [start, end] of [[0, 1], [2, 5], [7], [8, 99], [4, 4], [10, 12], [50]]) {
        expect(await text(file, { start, end })).toBe('0123456789'.slice(start, end));
      }
    });

    test('says that a file is not there', async () => {
      expect(await store.stat(file)).toBeUndefined();
      await expect(store.read(file)).rejects.toMatchObject({ code: 'not-found' });
      await expect(store.read(file, { start: 0, end: 0 })).rejects.toMatchObject({ code: 'not-found' });
      await expect(collect(store.stream(file))).rejects.toMatchObject({ code: 'not-found' });
    });

    test('overwrites only when told to', async () => {
      await store.write(file, bytes('old'));
      await expect(store.write(file, bytes('new'))).rejects.toMatchObject({ code: 'exists' });
      await expect(store.write(file, new Uint8Array(9 << 20))).rejects.toMatchObject({ code: 'exists' });
      expect(await text(file)).toBe('old');
      await store.write(file, bytes('new'), { overwrite: true });
      expect(await text(file)).toBe('new');
    });

    test('lets one of several racing writers win', async () => {
      const results = await Promise.allSettled(['a', 'b', 'c'].map((content) => store.write(file, bytes(content))));
      expect(results.map((result) => result.reason?.code).sort()).toEqual(['exists', 'exists', undefined]);
      expect(await text(file)).toBe('abc'[results.findIndex(({ status }) => status === 'fulfilled')]);
    });

    test('streams a large file from a buffer that is reused, and shows none of it early', async () => {
      await store.write(file, bytes('old'));
      const buffer = new Uint8Array(3_000_001);
      const hash = createHash('sha256');
      async function* content() {
        for (let at = 0; at < 7; at++) {
          hash.update(buffer.fill(at));
          yield buffer;
          expect(await text(file)).toBe('old');
        }
        expect(await listed(folder)).toEqual([file]);
      }
      await store.write(file, content(), { overwrite: true });
      const expected = hash.digest('hex');
      expect(digest(await store.read(file))).toBe(expected);
      expect(digest(Buffer.concat(await collect(store.stream(file))))).toBe(expected);
    });

    test.each([10, 9 << 20])('a write that fails or is aborted after %i bytes changes nothing', async (size) => {
      await store.write(file, bytes('old'));
      const failure = new Error('the source broke');
      const controller = new AbortController();
      function* content(interrupt: () => void) {
        yield new Uint8Array(size);
        interrupt();
        yield new Uint8Array(1);
      }
      const fail = () => {
        throw failure;
      };
      await expect(store.write(file, content(fail), { overwrite: true })).rejects.toBe(failure);
      const aborted = store.write(
        `${file}2`,
        content(() => controller.abort()),
        { signal: controller.signal },
      );
      await expect(aborted).rejects.toMatchObject({ name: 'AbortError' });
      expect(await listed(folder)).toEqual([file]);
      expect(await text(file)).toBe('old');
    });

    test('lists what is below a folder, whatever its name, and nothing beside it', async () => {
      const inside = ['a b+c.csv', 'k=50%25/é 日本?#&.csv', 'x/y/z'].map((name) => `${folder}/data/${name}`);
      for (const path of [...inside, `${folder}/data2/other`]) await store.write(path, bytes(path));
      expect(await listed(`${folder}/data`)).toEqual(inside);
      expect(await listed(`${folder}/data/`)).toEqual(inside);
      expect(await listed(`${folder}/none`)).toEqual([]);
      expect(await listed(inside[0])).toEqual([]);
      expect(await store.stat(`${folder}/data`)).toBeUndefined();
      for (const path of inside) expect(await text(path)).toBe(path);
    });

    test('deletes a file, if it is there', async () => {
      await store.write(file, bytes('x'));
      await store.delete(file);
      await store.delete(file);
      expect(await store.stat(file)).toBeUndefined();
    });
  });
}
