import { counted, missingColumn, quote } from '@autopipe/core/internal';
import { identifierReason } from './identifier.js';
import { columnKinds, TOP_VALUES, type ColumnSummary, type TableSummary } from './summary.js';
import { profileTarget, targetAlerts } from './target.js';
import type { Alert, ColumnProfile, Completeness, Profile, ProfileOptions } from './types.js';
import { percent } from './wording.js';

const grades: readonly (readonly [from: number, completeness: Completeness, advice: string])[] = [
  [1, 'perfect', 'Use it as it is.'],
  [0.9, 'very-good', 'Use it; the few gaps do little harm.'],
  [0.7, 'impute', 'Impute the gaps, or use a learner that takes them.'],
  [0.5, 'problematic', 'Find out why values are missing before you rely on it.'],
  [0, 'critical', 'Leave it out, unless a gap itself means something.'],
];

/** Text with more levels than this is costly to one-hot encode. */
const MANY_LEVELS = 50;

function gradeColumn(summary: ColumnSummary, rows: number, identifier: boolean): ColumnProfile {
  const { name, origType, nullCount, nbDistinctValues, topValues, infiniteCount, examples, ...statistics } = summary;
  const compRatio = rows === 0 ? 0 : (rows - nullCount) / rows;
  const [, completeness, advice] = grades.find(([from]) => compRatio >= from) ?? grades[grades.length - 1];
  return {
    name,
    origType,
    colType: columnKinds[origType],
    compRatio,
    nbDistinctValues,
    nullCount,
    uniqueRatio: rows === 0 ? 0 : nbDistinctValues / rows,
    mostFrequentValue: topValues.at(0)?.value ?? null,
    frequency: topValues.at(0)?.count ?? 0,
    completeness,
    advice,
    identifier,
    ...statistics,
    topValues: topValues.slice(0, TOP_VALUES),
  };
}

function columnAlerts(column: ColumnProfile, { infiniteCount }: ColumnSummary, identifies?: string): Alert[] {
  const { name, nbDistinctValues: distinct, nullCount, compRatio } = column;
  const alerts: Alert[] = [];
  const add = (code: string, text: string): void =>
    void alerts.push({ column: name, code, message: `${quote(name)} ${text}` });
  if (distinct === 0) add('empty', 'has no values. Leave it out.');
  else if (compRatio < 0.9) {
    add('incomplete', `is missing in ${counted(nullCount, 'row')} (${percent(1 - compRatio)}). ${column.advice}`);
  }
  if (distinct === 1) {
    const value = quote(String(column.mostFrequentValue));
    add('constant', nullCount > 0 ? `is ${value} wherever it has a value.` : `is always ${value}. Leave it out.`);
  }
  if (identifies !== undefined) {
    add('identifier', `looks like an identifier: ${identifies}. A model can learn nothing from it.`);
  } else if (column.colType === 'text' && distinct > MANY_LEVELS) {
    const about = column.estimated?.includes('nbDistinctValues') ? 'about ' : '';
    const advice = column.uniqueRatio > 0.5 * compRatio ? 'It may be free text' : 'Pool the rare ones';
    add('high-cardinality', `has ${about}${counted(distinct, 'distinct value')}. ${advice}.`);
  }
  if (infiniteCount)
    add('infinite', `has ${counted(infiniteCount, 'infinite value')}, which its statistics leave out.`);
  return alerts;
}

/** Common texts that differ only in case, width, padding or a final stop. Short codes may mean to differ so. */
function similarAlerts({ name, colType, topValues }: ColumnProfile): Alert[] {
  const firsts = new Map<string, string>();
  for (const { value } of colType === 'text' ? topValues : []) {
    const text = String(value);
    const key = text.normalize('NFKC').trim().toLowerCase().replace(/\.$/, '');
    const first = firsts.get(key);
    if (first === undefined) firsts.set(key, text);
    else if (key.length > 2 || key === 'no') {
      const message = `${quote(name)} has both ${quote(first)} and ${quote(text)}, which count as different values. If they mean the same, spell them alike.`;
      return [{ column: name, code: 'similar-values', message }];
    }
  }
  return [];
}

function duplicateAlerts({ rows, duplicateRows, duplicateRowsEstimated, duplicateColumns }: TableSummary): Alert[] {
  const alerts: Alert[] = (duplicateColumns ?? []).map(([column, original]) => ({
    column,
    code: 'duplicate-column',
    message: `${quote(column)} is a copy of ${quote(original)}. Keep one of them.`,
  }));
  if (duplicateRows) {
    const howMany = `${duplicateRowsEstimated ? 'about ' : ''}${counted(duplicateRows, 'duplicate row')}`;
    const risk = 'Copies on both sides of a split make a score look better than it is.';
    alerts.push({
      code: 'duplicate-rows',
      message: `The table has ${howMany} (${percent(duplicateRows / rows)}). ${risk}`,
    });
  }
  return alerts;
}

/** Grades the columns and raises the alerts. It sees no rows, so any engine's summaries give the same profile. */
export function assembleProfile(table: TableSummary, options: ProfileOptions = {}): Profile {
  const { rows, duplicateRows } = table;
  const targetSummary = table.columns.find(({ name }) => name === options.target);
  if (options.target !== undefined && !targetSummary) {
    throw missingColumn(
      options.target,
      table.columns.map(({ name }) => name),
    );
  }
  const target = targetSummary && profileTarget(targetSummary, rows);
  const reasons = table.columns.map((column) =>
    column === targetSummary ? undefined : identifierReason(column, rows),
  );
  const columns = table.columns.map((column, at) => gradeColumn(column, rows, reasons[at] !== undefined));
  const alerts =
    rows === 0
      ? [{ code: 'no-rows', message: 'The table has no rows.' }]
      : [
          ...(target ? targetAlerts(target, targetSummary) : []),
          ...columns.flatMap((column, at) =>
            column.name === options.target ? [] : columnAlerts(column, table.columns[at], reasons[at]),
          ),
          ...columns.flatMap(similarAlerts),
          ...duplicateAlerts(table),
        ];
  return {
    rows,
    columns,
    alerts,
    ...(duplicateRows !== undefined && { duplicateRows }),
    ...(target && { target }),
    ...(table.duplicateRowsEstimated && { estimated: ['duplicateRows'] }),
  };
}
