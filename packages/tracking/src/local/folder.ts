import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { AutopipeError } from '@autopipe/core';
import { writeFailureCode } from '@autopipe/storage/internal';

const FORMAT = 1;

export const isAbsent = (error: unknown): boolean => (error as NodeJS.ErrnoException).code === 'ENOENT';

export function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch (error) {
    if (isAbsent(error)) return [];
    throw error;
  }
}

/** The tracking folder, which is made by the first write and checked by every use. */
export class TrackingFolder {
  readonly path: string;

  constructor(path: string) {
    this.path = path;
  }

  read<T>(work: () => T | Promise<T>): Promise<T> {
    return this.#use(work, false);
  }

  async #use<T>(work: () => T | Promise<T>, writing: boolean): Promise<T> {
    try {
      this.#checkFormat();
      return await work();
    } catch (error) {
      if (!(error instanceof Error && 'syscall' in error)) throw error;
      const message = `Cannot use the tracking folder ${this.path} (${error.message}). AUTOPIPE_TRACKING_DIR moves it.`;
      throw new AutopipeError(
        writing ? writeFailureCode(error) : 'io-failed',
        message,
        { file: this.path },
        { cause: error },
      );
    }
  }

  write<T>(work: () => T | Promise<T>): Promise<T> {
    return this.#use(() => {
      if (this.#format() === '') {
        // A folder that we make stays out of version control. One that the user made is theirs to decide about.
        const made = mkdirSync(this.path, { recursive: true }) !== undefined;
        if (made) writeFileSync(join(this.path, '.gitignore'), '*\n');
        writeFileSync(join(this.path, 'format'), `${FORMAT}\n`);
      }
      return work();
    }, true);
  }

  /** Empty until the first writer has got as far as saying. */
  #format(): string {
    const file = join(this.path, 'format');
    return existsSync(file) ? readFileSync(file, 'utf8').trim() : '';
  }

  #checkFormat(): void {
    const format = this.#format();
    if (Number(format) <= FORMAT) return;
    const message = `The tracking folder ${this.path} has format ${format.slice(0, 20)}, and this Autopipe reads up to ${FORMAT}. Upgrade Autopipe.`;
    throw new AutopipeError('unsupported', message, { file: this.path });
  }
}
