import { counted, quote } from '../../errors.js';
import { isNumericType, type DataType } from '../../frame/column.js';
import type { Notice } from '../../notices.js';
import { keyedOption, option, phrase, worded, type Phrase } from '../../phrase.js';
import { cite, detectDates, detectNumbers, type Detected, type Hints } from '../detect.js';
import { parseDuration } from '../durations.js';
import type { Evidence, Witness } from '../evidence.js';
import type { Spelling } from '../spelling.js';

/** How a column is read. */
export interface Verdict {
  readonly type: DataType;
  readonly spelling: Spelling;
  /** Whether an empty cell is empty text, not a gap. */
  readonly keepsEmpty?: boolean;
  readonly warnings?: readonly Notice[];
}

const text: Verdict = { type: 'string', spelling: {} };

/** Text whose values are, or mostly are, what `typed` would read. */
export const asText = ({ type, spelling }: Verdict, warnings: readonly Notice[] = []): Verdict => ({
  type: 'string',
  spelling: { ...spelling, mostly: type === 'date' || type === 'timestamp' ? type : 'double' },
  warnings,
});

/** The narrowest type that holds the numbers exactly, or `undefined` if none does. */
function numberType(evidence: Evidence, { decimal = '.' }: Spelling): DataType | undefined {
  const { hasFraction, largest, overflows, inexact } = evidence.marks[decimal];
  if (hasFraction || (overflows && evidence.stored > 0)) return inexact ? undefined : 'double';
  return largest < 2 ** 31 ? 'int32' : overflows ? undefined : 'int64';
}

/** The first number in a second unit. A currency may be left off some values; a percent sign may not. */
function otherUnit({ units }: Evidence): Witness | undefined {
  const counting = [...units].filter(([unit]) => unit !== '' || units.has('%'));
  return counting.map(([, witness]) => witness).sort((a, b) => a.row - b.row)[1];
}

const verdictOf = (type: DataType, { spelling, warning }: Detected): Verdict => ({
  type,
  spelling,
  warnings: warning ? [warning] : [],
});

/** A column whose type the user gave. */
export function readAs(type: DataType, evidence: Evidence, hints: Hints): Verdict {
  if (type === 'string' || type === 'boolean') return { type, spelling: {} };
  return verdictOf(type, (isNumericType(type) ? detectNumbers : detectDates)(evidence, { ...hints, type }));
}

/** A column that a model reads. If any value would be lost to its type, it stays text, for `conform` to convert. */
export function readAsTrained(evidence: Evidence, hints: Hints & { readonly type: DataType }): Verdict {
  const { type } = hints;
  if (type === 'boolean') return evidence.booleans.count === evidence.values ? { type, spelling: {} } : text;
  if (type !== 'date' && type !== 'timestamp' && !isNumericType(type)) return text;
  const detected = (isNumericType(type) ? detectNumbers : detectDates)(evidence, hints);
  const own = isNumericType(type) ? numberType(evidence, detected.spelling) : evidence.hasTime ? 'timestamp' : 'date';
  const verdict = verdictOf(evidence.values === 0 || detected.spelling.numbered ? type : (own ?? type), detected);
  const fits = own && !detected.spelling.numbered && !detected.misfit && !evidence.hasCode && !otherUnit(evidence);
  return fits ? verdict : asText(verdict, verdict.warnings);
}

/** Whether the words among numbers or dates are mistakes, not categories like the `3+` of `0, 1, 2, 3+`. */
function areStrays(evidence: Evidence, count: number): boolean {
  const strays = evidence.values - count;
  if (strays >= count) return false;
  const { hasFraction, largest } = evidence.marks['.'];
  const isMeasure = evidence.dates.count > 0 || hasFraction || largest > 20 || evidence.marks[','].hasFraction;
  return strays <= Math.max(1, count / 50) || (isMeasure && (strays <= count / 20 || evidence.words.size <= 3));
}

/** Numbers that all carry a unit, as in `12 kg`, are text. Saying so spares the user a puzzle. */
function withUnit({ words, values }: Evidence, name: string): Verdict {
  const units = new Set([...words.keys()].map((word) => /^[-+]?[\d.,]*\d ?(\D{1,8})$/.exec(word)?.[1]));
  const [unit] = units;
  if (words.size < Math.min(values, 5) || values < 2 || units.size > 1 || unit === undefined) return text;
  const message = `${quote(name)} holds numbers with the unit ${quote(unit)}, so it is read as text. Training uses its numbers all the same.`;
  return { ...text, warnings: [{ code: 'stray-text', column: name, message }] };
}

/** Whether a column's words are durations, as in `2 days 10:00:00` or `PT10H`. `P1D` alone may as well be a code. */
function areDurations({ words }: Evidence): boolean {
  const texts = [...words.keys()];
  return texts.some((word) => /day|T\d/.test(word)) && texts.every((word) => parseDuration(word) !== undefined);
}

/** The text stays as it is, and a model reads it as seconds. */
const durations: Verdict = { type: 'string', spelling: { mostly: 'double', step: { unit: 'second', perUnit: 1 } } };

function keptAsText(name: string, problem: string, advice: string | Phrase): Verdict {
  const message = phrase`${quote(name)} ${problem}, so it is read as text. ${advice}`;
  return { ...text, warnings: [{ code: 'mixed-spelling', column: name, ...worded(message) }] };
}

/** A spreadsheet that has lost a column's format shows its dates as counts of days. They stay numbers, with a hint. */
function suspectDays(verdict: Verdict, { allLikeDays, values, units }: Evidence, name: string): Verdict {
  const isNamedSo = /(?:^|[^a-z])(?:dat(?:e|um)|day|time|when|at|on)(?![a-z])|[a-z](?:date|stamp)/.test(
    name.replace(/([a-z])([A-Z])/g, '$1 $2').toLowerCase(),
  );
  if (!allLikeDays || [...units.keys()].some(Boolean) || !(isNamedSo || values >= 30)) return verdict;
  const type = verdict.type === 'double' ? 'timestamp' : 'date';
  const message = phrase`${quote(name)} is read as numbers, which may be dates as a spreadsheet's serial numbers. If so, pass ${keyedOption('types', name, type)}.`;
  return {
    ...verdict,
    warnings: [...(verdict.warnings ?? []), { code: 'ambiguous-date', column: name, ...worded(message) }],
  };
}

/** The one type that holds every value of a column. */
export function inferType(evidence: Evidence, hints: Hints): Verdict {
  const { name } = hints;
  const { values, numbers, dates } = evidence;
  if (values === 0) return text;
  if (evidence.booleans.count === values) return { type: 'boolean', spelling: {} };
  const isNumeric = numbers.count >= dates.count;
  const inAnySpelling = isNumeric ? numbers : dates;
  if (inAnySpelling.count === 0) return areDurations(evidence) ? durations : withUnit(evidence, name);
  if (evidence.isText || evidence.allLikeAddresses || (isNumeric && evidence.hasCode)) return text;
  const detected = (isNumeric ? detectNumbers : detectDates)(evidence, hints);
  const type = isNumeric ? numberType(evidence, detected.spelling) : evidence.hasTime ? 'timestamp' : 'date';
  const { count, misfit } = detected;
  if (misfit && inAnySpelling.count === values) {
    const problem = `mixes ${isNumeric ? 'decimal points and commas' : 'orders of day and month'}, as in ${cite(misfit)}`;
    const rule = option(isNumeric ? 'decimal' : 'dateOrder');
    const typed = keyedOption('types', name, isNumeric ? 'double' : String(type));
    return keptAsText(
      name,
      problem,
      phrase`Mend the values, or pass ${rule} and ${typed} to take the others as missing.`,
    );
  }
  if (misfit && !areStrays(evidence, count)) return text;
  const unit = isNumeric ? otherUnit(evidence) : undefined;
  if (unit) return keptAsText(name, `mixes units, as in ${cite(unit)}`, 'Write every value in one unit.');
  if (!type) {
    const { inexact, hasFraction } = evidence.marks[detected.spelling.decimal ?? '.'];
    if (!inexact || !hasFraction) return text;
    const advice = phrase`Pass ${keyedOption('types', name, 'double')} to round it.`;
    return keptAsText(name, `holds fractions and also ${cite(inexact)}, which a double would round`, advice);
  }
  const verdict = verdictOf(type, detected);
  if (!misfit) return isNumeric ? suspectDays(verdict, evidence, name) : verdict;
  const strays = values - count;
  const which = `${counted(strays, 'value')}${strays > 1 ? ', the first being' : ':'} ${cite(misfit)}`;
  const typed = keyedOption('types', name, isNumeric ? 'double' : type);
  const message = phrase`${quote(name)} holds ${isNumeric ? 'numbers' : 'dates'} but for ${which}. It is read as text; to take ${strays > 1 ? 'those' : 'that'} as missing, pass ${typed}.`;
  return asText(verdict, [
    ...(verdict.warnings ?? []),
    { code: 'stray-text', column: name, count: strays, ...worded(message) },
  ]);
}

/** A column that only passes through a model. It gets a type only where that loses nothing and takes no guess. */
export function carryThrough(evidence: Evidence, hints: Hints): Verdict {
  const verdict = inferType(evidence, hints);
  const { type, spelling } = verdict;
  const warnings = (verdict.warnings ?? []).filter(({ code }) => !isNumericType(type) || code === 'ambiguous-number');
  if (type === 'string') return { type, spelling };
  const mayRound = type === 'double' && evidence.marks[spelling.decimal ?? '.'].largest >= 1e15;
  const isExact = warnings.length === 0 && evidence.markers.size === 0 && !spelling.unit && !mayRound;
  // A timestamp would lose its offset.
  return isExact && type !== 'timestamp' ? { type, spelling } : type === 'boolean' ? text : asText(verdict);
}
