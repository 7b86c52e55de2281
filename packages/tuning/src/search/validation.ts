import { AutopipeError, type FitOptions, type Frame } from '@autopipe/core';
import { classesOf } from '../balance/distribution.js';
import { splitKeys, type SplitColumns } from '../folds/keys.js';
import { givenFolds, holdoutSplit, kFolds, rareClassNotice, type Split } from '../folds/splits.js';

/** How rows are split to validate a candidate: into `numFolds` folds, or once, by `trainRatio`. */
export type Validation = SplitColumns & { readonly seed?: number } & (
    | { readonly kind: 'CrossValidator'; readonly numFolds: number; readonly foldCol?: string }
    | { readonly kind: 'TrainValidationSplit'; readonly trainRatio: number }
  );

export function checkValidation(validation: Validation): void {
  if (validation.kind !== 'CrossValidator' || validation.foldCol === undefined) return;
  const param = (['stratifyCol', 'groupCol', 'timeCol'] as const).find((name) => validation[name] !== undefined);
  if (param)
    throw new AutopipeError('bad-param', `foldCol fixes the folds, so ${param} cannot be given too.`, { param });
}

/** `classCol` holds the classes, if any, so that one too rare for the folds gets a warning. */
export function splitsFor(
  validation: Validation,
  frame: Frame,
  classCol: string | undefined,
  options: FitOptions,
): Split[] {
  const seed = validation.seed ?? options.seed;
  const keys = splitKeys(frame, validation);
  if (validation.kind === 'TrainValidationSplit') return [holdoutSplit(keys, 1 - validation.trainRatio, { seed })];
  const { numFolds, foldCol } = validation;
  const splits = foldCol === undefined ? kFolds(keys, numFolds, { seed }) : givenFolds(frame, foldCol, numFolds);
  if (classCol !== undefined && options.onNotice) {
    const { counts, names } = classesOf(frame.column(classCol), classCol);
    const notice = rareClassNotice(counts, numFolds, names);
    if (notice) options.onNotice({ ...notice, column: classCol });
  }
  return splits;
}
