import type { Phrase } from '@autopipe/core';
import { listOption } from '@autopipe/core/internal';

/** The options that leave these columns out. */
export const dropAdvice = (names: readonly string[]): Phrase =>
  names.flatMap((name) => [' ', listOption('drop', name)]).slice(1);
