import { AutopipeError, quote } from './errors.js';

/** A column name without what varies between exports of one table: case, spacing and Unicode form. */
export const looseName = (name: string): string =>
  name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[\s_-]+/g, '');

/** Edit distance in which swapping two neighbours counts as one step. */
function editDistance(a: string, b: string): number {
  let beforeLast: number[] = [];
  let last = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(last[j] + 1, row[j - 1] + 1, last[j - 1] + Number(a[i - 1] !== b[j - 1]));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]) {
        row[j] = Math.min(row[j], beforeLast[j - 2] + 1);
      }
    }
    beforeLast = last;
    last = row;
  }
  return last[b.length];
}

/** Names are compared by their first characters, since the work grows with the square of their length. */
const COMPARED_LENGTH = 100;
/** A choice that contains the name ranks after one that is a single edit away, and before one that is two. */
const CONTAINED_DISTANCE = 1.25;
const LISTED_CHOICES = 12;

/** `Did you mean "x"?` when one choice is close to `name`; otherwise the first few choices. */
export function suggest(name: string, choices: readonly string[]): string {
  const wanted = looseName(name).slice(0, COMPARED_LENGTH);
  let best: string | undefined;
  let bestDistance = Math.max(1, wanted.length / 3) + 0.5;
  for (const choice of choices) {
    const candidate = looseName(choice).slice(0, COMPARED_LENGTH);
    const contained = wanted.length > 2 && candidate.includes(wanted);
    const distance = Math.min(editDistance(wanted, candidate), contained ? CONTAINED_DISTANCE : Infinity);
    if (distance < bestDistance) {
      best = choice;
      bestDistance = distance;
    }
  }
  if (best !== undefined) return `Did you mean ${quote(best)}?`;
  if (choices.length === 0) return 'There is nothing to choose from.';
  const more = choices.length > LISTED_CHOICES ? ` and ${choices.length - LISTED_CHOICES} more` : '';
  return `Choose from ${choices.slice(0, LISTED_CHOICES).map(quote).join(', ')}${more}.`;
}

export const missingColumn = (column: string, names: readonly string[]): AutopipeError =>
  new AutopipeError('missing-column', `There is no column ${quote(column)}. ${suggest(column, names)}`, { column });

/** The one of `names` that means `name`: itself, or the only one that differs just in case or spacing. */
export function matchName(name: string, names: readonly string[]): string | undefined {
  if (names.includes(name)) return name;
  const wanted = looseName(name);
  const matches = names.filter((candidate) => looseName(candidate) === wanted);
  return matches.length === 1 ? matches[0] : undefined;
}

/** `name`, or `name_2`, `name_3`… if it is taken. */
export function freeName(name: string, isTaken: (name: string) => boolean): string {
  let candidate = name;
  for (let n = 2; isTaken(candidate); n++) candidate = `${name}_${n}`;
  return candidate;
}
