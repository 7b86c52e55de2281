import type { NoticeCode } from '@autopipe/core';
import { counted, missingColumn, parseBoolean, percent, quote } from '@autopipe/core/internal';
import { describeFreaks } from './freaks/freaks.js';
import { identifierAlert, identifierReason } from './identifier.js';
import { columnKinds, TOP_VALUES, type ColumnSummary, type TableSummary } from './summary.js';
import { profileTarget, targetAlerts } from './target.js';
import type { Alert, ColumnProfile, Completeness, Profile, ProfileOptions, TargetProfile } from './types.js';

/** A column with a value in this share of the rows gets no alert about its gaps. */
const NEARLY_COMPLETE = 0.9;

const grades: readonly (readonly [from: number, completeness: Completeness, advice: string])[] = [
  [1, 'perfect', 'Use it as it is.'],
  [NEARLY_COMPLETE, 'very-good', 'Use it; the few gaps do little harm.'],
  [0.7, 'impute', 'Training takes the gaps as they are, and can learn from them.'],
  [
    0.5,
    'problematic',
    'Training can use it, gaps and all. Check that new rows will have their gaps for the same reasons.',
  ],
  [0, 'critical', 'Training can use it, gaps and all. Check that it is not filled in only once the outcome is known.'],
];

/** Text with more levels than this is worth a look: it may be free text, or one value in many spellings. */
const MANY_LEVELS = 50;

function gradeColumn(summary: ColumnSummary, rows: number, identifier: boolean): ColumnProfile {
  const { name, origType, nullCount, nbDistinctValues, topValues, infiniteCount, examples, freaks, ...statistics } =
    summary;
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
    ...(freaks && !identifier && { freakValues: freaks.values }),
  };
}

function columnAlerts(column: ColumnProfile, { infiniteCount }: ColumnSummary, identifies?: string): Alert[] {
  const { name, nbDistinctValues: distinct, nullCount, compRatio } = column;
  const alerts: Alert[] = [];
  const add = (code: NoticeCode, text: string): void =>
    void alerts.push({ column: name, code, message: `${quote(name)} ${text}` });
  if (distinct === 0) add('empty', 'has no values, so training leaves it out.');
  else if (compRatio < NEARLY_COMPLETE) {
    add('incomplete', `is missing in ${counted(nullCount, 'row')} (${percent(1 - compRatio)}). ${column.advice}`);
  }
  if (distinct === 1) {
    const value = quote(String(column.mostFrequentValue));
    add(
      'constant',
      nullCount > 0 ? `is ${value} wherever it has a value.` : `is always ${value}, so training leaves it out.`,
    );
  }
  if (identifies !== undefined) {
    add('identifier', identifierAlert(identifies));
  } else if (column.colType === 'text' && distinct > MANY_LEVELS) {
    const about = column.estimated?.includes('nbDistinctValues') ? 'about ' : '';
    const advice =
      column.uniqueRatio > 0.5 * compRatio
        ? 'Training uses the words or numbers in them, if there are any to go by'
        : 'Training takes any number of them';
    add('high-cardinality', `has ${about}${counted(distinct, 'distinct value')}. ${advice}.`);
  }
  if (infiniteCount)
    add('infinite', `has ${counted(infiniteCount, 'infinite value')}, which its statistics leave out.`);
  return alerts;
}

/** What training does about each kind of value, in a feature and in a number to be predicted. */
const freakAdvice = {
  freak: { code: 'freak-values', feature: 'If that is a mistake, correct it.' },
  placeholder: { code: 'placeholder', feature: 'Training takes that to mean unknown.' },
} as const;
const TARGET_FREAK_ADVICE = 'If those rows are few, training sets them aside.';

function freakAlerts({ name, freaks }: ColumnSummary, target?: TargetProfile): Alert[] {
  return Object.entries(freakAdvice).flatMap(([kind, { code, feature }]) => {
    const values = freaks?.values.filter((value) => value.kind === kind) ?? [];
    if (!freaks || values.length === 0) return [];
    const found = `${quote(name)} is ${describeFreaks({ ...freaks, values })}.`;
    if (name !== target?.name) return { column: name, code, message: `${found} ${feature}` };
    const advice = target.task === 'regression' ? TARGET_FREAK_ADVICE : freakAdvice.freak.feature;
    return { column: name, code, message: `The target ${found} ${advice}` };
  });
}

/** Common texts that differ only in case, width, padding, a final stop or their way of saying yes. Short codes may mean to differ so. */
function similarAlerts({ name, colType, topValues }: ColumnProfile): Alert[] {
  const folded = (text: string): string => text.normalize('NFKC').trim().toLowerCase().replace(/\.$/, '');
  const isYesOrNo = topValues
    .map(({ value }) => folded(String(value)))
    .every((text) => parseBoolean(text) !== undefined);
  const firsts = new Map<string, string>();
  for (const { value } of colType === 'text' ? topValues : []) {
    const text = String(value);
    const key = isYesOrNo ? String(parseBoolean(folded(text)) === 1) : folded(text);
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
    const risk = 'If they are a mistake, remove them. Rows that merely happen to be alike do no harm.';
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
          ...table.columns.flatMap((summary, at) => (columns[at].identifier ? [] : freakAlerts(summary, target))),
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
