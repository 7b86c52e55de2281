// Every check, in the order in which their alerts are shown.
import { yieldToEventLoop } from '@autopipe/core/internal';
import { balancedProbabilities, untunedThreshold } from './balancing.js';
import { runCheck, type Check, type CheckResults, type DataEvidence, type ResultEvidence } from './check.js';
import { copies } from './copies.js';
import { findEntities } from './entities.js';
import { fewRows } from './few-rows.js';
import { freakValues, placeholder } from './freak-values.js';
import { groups } from './groups.js';
import { imbalance, rareClass } from './imbalance.js';
import { leak } from './leak.js';
import { lowRecall } from './low-recall.js';
import { narrowRanges } from './narrow-ranges.js';
import { order } from './order.js';
import { similarValues } from './similar-values.js';
import { survey } from './survey.js';
import type { TableEvidence } from './table-evidence.js';
import { tooGood } from './too-good.js';
import { unevenWeights } from './uneven-weights.js';

export const dataChecks: readonly Check<DataEvidence>[] = [
  leak,
  freakValues,
  placeholder,
  similarValues,
  order,
  groups,
  copies,
  imbalance,
  rareClass,
  unevenWeights,
  fewRows,
];

export const resultChecks: readonly Check<ResultEvidence>[] = [
  tooGood,
  lowRecall,
  narrowRanges,
  untunedThreshold,
  balancedProbabilities,
];

/** Adds what several checks share, and is costly to work out. */
export function gatherEvidence(given: TableEvidence): DataEvidence {
  // Among copies, any value that is rare enough would seem to name something.
  const entities = given.split.copies ? [] : findEntities(given);
  return { ...given, entities, survey: survey(given, entities.find(({ isCertain }) => isCertain)?.name) };
}

export async function runChecks<Evidence>(
  checks: readonly Check<Evidence>[],
  evidence: Evidence,
): Promise<CheckResults> {
  const results: CheckResults[] = [];
  for (const check of checks) {
    results.push(runCheck(check, evidence));
    await yieldToEventLoop();
  }
  return {
    alerts: results.flatMap(({ alerts }) => alerts),
    isDiscredited: results.some(({ isDiscredited }) => isDiscredited),
  };
}
