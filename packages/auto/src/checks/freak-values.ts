import { counted, option, phrase, quote } from '@autopipe/core/internal';
import { describeFreaks } from '@autopipe/profile/internal';
import { isRead, type Check, type DataEvidence, type Finding } from './check.js';
import type { ColumnFreaks } from '../train/backend.js';

const rowsIn = ({ values }: ColumnFreaks): number => values.reduce((sum, { count }) => sum + count, 0);

function findingOn(freaks: ColumnFreaks, { settings }: DataEvidence): Finding {
  const { column, isSetAside } = freaks;
  const count = rowsIn(freaks);
  const isTarget = column === settings.target;
  const seen = `${isTarget ? 'The target ' : ''}${quote(column)} is ${describeFreaks(freaks)}.`;
  if (!isSetAside) {
    const harm = isTarget ? 'pulls every prediction towards it' : 'can mislead the model';
    return {
      column,
      count,
      text: `${seen} Such a value is taken as it is, and ${harm}. If it is a mistake, correct it.`,
    };
  }
  const done = isTarget
    ? `${counted(count, 'row is', 'rows are')} set aside: the model does not learn from ${count === 1 ? 'it' : 'them'}`
    : 'That is taken to mean "unknown", in training and in scoring';
  return {
    column,
    count,
    text: phrase`${seen} ${done}. To take such values as they are, use ${option('keepOutliers', true)}.`,
  };
}

const findings = (evidence: DataEvidence, kind: ColumnFreaks['kind']): Finding[] =>
  evidence.freaks
    .filter((freaks) => freaks.kind === kind && isRead(evidence, freaks.column))
    .map((freaks) => findingOn(freaks, evidence));

/** A few values beyond a gap of orders of magnitude, such as a rent of 99999999. */
export const freakValues: Check<DataEvidence> = {
  code: 'freak-values',
  run: (evidence) => findings(evidence, 'freak'),
};

/** A value such as -999 that stands for "unknown", far outside the rest. */
export const placeholder: Check<DataEvidence> = {
  code: 'placeholder',
  run: (evidence) => findings(evidence, 'placeholder'),
};
