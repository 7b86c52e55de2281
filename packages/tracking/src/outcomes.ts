import { AutopipeError, type Notice } from '@autopipe/core';

/** Where a notice goes that nobody is listening for, since a run that is not where it should be must be heard of. */
export const warn = ({ code, message }: Notice): void => process.emitWarning(message, { type: 'Autopipe', code });

/** Whether the work was stopped on purpose, and did not fail. */
export const isAbort = (error: unknown): boolean => error instanceof Error && error.name === 'AbortError';

export const hasCode = (error: unknown, ...wanted: string[]): boolean =>
  error instanceof AutopipeError && wanted.includes(error.code);

/** For `catch`: these codes mean that there is no answer, and anything else is still a failure. */
export const ignoring =
  (...ignored: string[]) =>
  (error: unknown): undefined => {
    if (!hasCode(error, ...ignored)) throw error;
  };
