// What the file system's errors mean.
import { AutopipeError } from '@autopipe/core';

export const systemCode = (error: unknown): string | undefined => (error as NodeJS.ErrnoException | undefined)?.code;

export const isAbsent = (error: unknown): boolean => systemCode(error) === 'ENOENT' || systemCode(error) === 'ENOTDIR';

const reasons: Partial<Record<string, string>> = {
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  EISDIR: 'it is a folder',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'the file would be larger than this disk or process allows',
  EROFS: 'the file system is read-only',
  ENAMETOOLONG: 'its name is too long',
  ENOTDIR: 'part of its path is a file',
  EEXIST: 'part of its path is a file',
};

/** The code of a write that the system refused. */
export function writeFailureCode(error: unknown): 'disk-full' | 'read-only' | 'io-failed' {
  const code = systemCode(error) ?? '';
  if (['ENOSPC', 'EDQUOT', 'EFBIG'].includes(code)) return 'disk-full';
  return ['EROFS', 'EACCES', 'EPERM'].includes(code) ? 'read-only' : 'io-failed';
}

/** A system error in plain words. Any other error, such as one from the content being written, passes as it is. */
export function explain(error: unknown, verb: 'read' | 'write', file: string): unknown {
  if (!(error instanceof Error && 'syscall' in error)) return error;
  if (verb === 'read' && isAbsent(error)) return new AutopipeError('not-found', `There is no file ${file}.`, { file });
  if (error.syscall === 'link' && systemCode(error) === 'EEXIST') {
    return new AutopipeError('exists', `${file} already exists.`, { file });
  }
  const reason = reasons[systemCode(error) ?? ''] ?? error.message;
  const code = verb === 'write' ? writeFailureCode(error) : 'io-failed';
  return new AutopipeError(code, `Cannot ${verb} ${file}: ${reason}.`, { file }, { cause: error });
}
