// What a check is, and what it gets to look at.
import type { Notice, Phrase, NoticeCode } from '@autopipe/core';
import { worded } from '@autopipe/core/internal';
import type { Evaluation, Metrics } from '@autopipe/tuning';
import type { Scored } from '@autopipe/tuning/internal';
import type { TrainingRecord } from '../report/types.js';
import type { Target } from '../train/backend.js';
import type { Settings } from '../train/options.js';
import type { Entity } from './entities.js';
import type { Survey } from './survey.js';
import type { TableEvidence } from './table-evidence.js';

/** What is known before a model is fitted. */
export interface DataEvidence extends TableEvidence {
  /** How closely each column that the model reads fixes the target. */
  readonly survey: Survey;
  /** The columns that name something with several rows, the most telling first. */
  readonly entities: readonly Entity[];
}

/** What is known once the model has been fitted. */
export interface ResultEvidence {
  readonly settings: Settings;
  readonly target: Pick<Target, 'task'>;
  /** Absent without a holdout. */
  readonly holdout?: {
    readonly evaluation: Evaluation;
    readonly baseline: Metrics;
    readonly importances: TrainingRecord['importances'];
  };
  readonly outOfFold?: Scored;
  /** Whether the probabilities are those of balanced classes, and not of the real ones. */
  readonly hasBalancedProbabilities: boolean;
  readonly isThresholdTuned: boolean;
  /** Whether an earlier check has already found why the score cannot be trusted. */
  readonly isDiscredited: boolean;
}

export interface Finding extends Pick<Notice, 'column' | 'count'> {
  /** What was seen, and what to do about it. */
  readonly text: string | Phrase;
  /** Whether it makes the model's score one not to be trusted. */
  readonly discredits?: boolean;
}

/** One alert: when it fires, and what it advises. */
export interface Check<Evidence> {
  readonly code: NoticeCode;
  run(evidence: Evidence): Finding[];
}

export interface CheckResults {
  readonly alerts: readonly Notice[];
  readonly isDiscredited: boolean;
}

export function runCheck<Evidence>(check: Check<Evidence>, evidence: Evidence): CheckResults {
  const findings = check.run(evidence);
  return {
    alerts: findings.map(({ text, discredits: _discredits, ...about }) => ({
      code: check.code,
      ...about,
      ...worded(text),
    })),
    isDiscredited: findings.some(({ discredits }) => discredits),
  };
}

/** Whether any score comes from rows that were split off. If none does, it cannot matter how they were split. */
export const isValidated = ({ settings, split }: DataEvidence): boolean =>
  split.rows.holdout > 0 || settings.folds !== 0;

/** Whether the model reads the column, or predicts it. */
export const isRead = ({ columns }: DataEvidence, name: string | undefined): boolean =>
  columns.some(({ column, role }) => column === name && role !== 'dropped');
