// Cross-validation on the cluster.
import { AutopipeError, type Field } from '@autopipe/core';
import { missingColumn, quote } from '@autopipe/core/internal';
import type { Search } from '@autopipe/tuning';
import { columnSql } from '../table/names.js';
import type { Table } from '../table/schema.js';
import type { Session } from '../transport/session.js';
import { evaluate } from './evaluator.js';
import { Fitter, type CheckedPipeline } from './fitter.js';
import { cutParts, foldViews, PART, partSizes, requireFolds, type Parts } from './parts.js';
import { mapJobs } from './pool.js';
import type { FitContext } from './remote.js';

export function fieldNamed(fields: readonly Field[], name: string | undefined): Field | undefined {
  const field = fields.find((one) => one.name === name);
  if (name === undefined || field) return field;
  throw missingColumn(
    name,
    fields.map((one) => one.name),
  );
}

async function givenFolds(session: Session, table: string, foldCol: string, numFolds: number): Promise<Parts> {
  const view = await session.cached(`SELECT *, try_cast(${columnSql(foldCol)} AS DOUBLE) AS ${PART} FROM ${table}`);
  const sizes = await partSizes(session, view);
  const parts = Array.from({ length: numFolds }, (_, part) => part);
  if (sizes.size !== numFolds || !parts.every((part) => sizes.has(part))) {
    const message = `${quote(foldCol)} must hold each whole number from 0 to ${numFolds - 1}, and nothing else.`;
    throw new AutopipeError('bad-value', message, { column: foldCol });
  }
  return {
    view,
    heldRows: 0,
    folds: parts.map((part) => ({ train: `${PART} != ${part}`, validation: `${PART} = ${part}` })),
  };
}

export async function searchParts(
  session: Session,
  { view, fields }: Table,
  rows: number,
  { data: { validation } }: Search,
  seed: number,
): Promise<Parts> {
  const time = fieldNamed(fields, validation.timeCol);
  const group = fieldNamed(fields, validation.groupCol);
  const strata = fieldNamed(fields, validation.stratifyCol);
  const splitting = { rows, time, group, strata, seed: validation.seed ?? seed };
  if (validation.kind === 'TrainValidationSplit') {
    const parts = await cutParts(session, view, { ...splitting, folds: 0, holdout: 1 - validation.trainRatio });
    if (parts.holdout) return { ...parts, folds: [parts.holdout] };
    throw new AutopipeError('bad-param', 'There are too few rows, groups or times to split by trainRatio.', {
      param: 'trainRatio',
    });
  }
  const { foldCol, numFolds } = validation;
  const given = fieldNamed(fields, foldCol);
  if (given) return givenFolds(session, view, given.name, numFolds);
  const parts = await cutParts(session, view, { ...splitting, folds: numFolds, holdout: 0 });
  requireFolds(parts, numFolds, 'numFolds');
  return time ? { ...parts, folds: parts.folds.toReversed() } : parts;
}

/** The scores by candidate, and then by fold. */
export async function crossValidate(
  context: FitContext,
  { view, folds }: Parts,
  candidates: readonly CheckedPipeline[],
  { evaluator, parallelism }: Search,
): Promise<number[][]> {
  const { session } = context;
  const byFold: number[][] = [];
  for (const [at, fold] of folds.entries()) {
    session.step(`Validating on fold ${at + 1} of ${folds.length}`);
    const [train, validation] = await foldViews(session, view, fold);
    const fitter = new Fitter(context, train);
    const score = (candidate: CheckedPipeline): Promise<number> =>
      fitter.with(candidate, async (fitted) => evaluate(session, evaluator, await fitted.transform(validation)));
    byFold.push(await mapJobs(candidates, score, parallelism));
    await fitter.release();
  }
  return candidates.map((_, at) => byFold.map((scores) => scores[at]));
}
