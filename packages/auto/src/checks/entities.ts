// Finds the columns that name something with several rows, such as a patient. Rows that share such a value are alike,
// and unlike those of the next value. Rows that share a quantity are as like those of the next one.
import { rowsWhere, seededRandom, takeColumn, takeDoubles } from '@autopipe/core/internal';
import type { ColumnProfile } from '@autopipe/profile';
import { orderBy } from '../columns/levels.js';
import { nameWords } from '../columns/name-words.js';
import { sampleRows } from '../columns/sample.js';
import type { TableEvidence } from './table-evidence.js';
import { dependence, keysOf, outcomesOf, type Outcomes } from './dependence.js';

export interface Entity {
  readonly name: string;
  readonly groups: number;
  /** From 0 to 1: how alike the target is within a group. */
  readonly likeness: number;
  /** Whether more than the target speaks for it. If not, it may as well be a category that gives the target away. */
  readonly isCertain: boolean;
}

const ID_WORD = /^(?:id|uuid|guid)$/;
const ENTITY_WORD =
  /^(?:patient|subject|customer|client|user|account|session|household|device|participant|member|student)$/;
const NUMBER_WORD = /^(?:no|nr|number|code|key|ref|name)$/;
/** What it takes to be an entity. A name that says so lowers the bar; fewer or larger groups are ordinary categories. */
const NAMED = { groups: 10, mostRowsEach: Infinity, likeness: 0.1 };
const UNNAMED = { groups: 20, mostRowsEach: 60, likeness: 0.4 };
/** With fewer rows to a value, a split cuts through too few groups to matter. */
const FEWEST_ROWS_EACH = 1.3;
/** Groups as small as this are too many to be the levels of a category. */
const SMALL_GROUP = 10;
/** Neighbouring values of a quantity keep nearly all the likeness of equal ones. Those of an entity keep under this share. */
const NEIGHBOUR_SHARE = 0.35;
/** Rows and other columns looked at for each candidate, which bounds the time on a wide table. */
const SAMPLE_ROWS = 3000;
const OTHER_COLUMNS = 8;

function isNamedAsEntity(name: string): boolean {
  const words = nameWords(name);
  if (ID_WORD.test(words.at(-1) ?? '')) return true;
  return ENTITY_WORD.test(words.at(0) ?? '') && words.slice(1).every((word) => NUMBER_WORD.test(word));
}

/** Shuffled rows without gaps. Small groups are drawn whole, since a sample of rows would leave them one row each. */
function sampleOfGroups(keys: Float64Array, rowsEach: number, seed: number): Int32Array {
  const share = SAMPLE_ROWS / keys.length;
  const isDrawn = (key: number): boolean => (Math.imul(key | 0, 0x9e3779b1) >>> 0) / 2 ** 32 < share;
  const rows =
    rowsEach > UNNAMED.mostRowsEach
      ? sampleRows(keys.length, SAMPLE_ROWS, seed)
      : rowsWhere(keys.length, (row) => isDrawn(keys[row]));
  return seededRandom(seed).shuffle(rows.filter((row) => !Number.isNaN(keys[row])));
}

/** As `dependence`, but between each row and one that has the next lower key. */
function likenessOfNeighbours(keys: Float64Array, { values, areClasses, chance }: Outcomes): number {
  let before: number[] = [];
  let current: number[] = [];
  let pairs = 0;
  let distance = 0;
  for (const row of orderBy(keys)) {
    if (current.length > 0 && keys[current[0]] !== keys[row]) {
      before = current;
      current = [];
    }
    const other = before.at(current.length);
    current.push(row);
    if (other === undefined) continue;
    pairs++;
    distance += areClasses ? Number(values[row] !== values[other]) : (values[row] - values[other]) ** 2;
  }
  return 1 - distance / (pairs * chance);
}

/** How alike the outcomes are within a group, or 0 if the keys' order explains that. */
function likenessOfGroups(keys: Float64Array, isOrdered: boolean, outcomes: Outcomes): number {
  const likeness = dependence(keys, false, outcomes);
  return isOrdered && likenessOfNeighbours(keys, outcomes) > NEIGHBOUR_SHARE * likeness ? 0 : likeness;
}

/** Whether most of the table's measurements hardly change within a group. */
function sharesMeasurements(name: string, keys: Float64Array, rows: Int32Array, evidence: TableEvidence): boolean {
  const { frame } = evidence.training;
  const others = evidence.columns.filter(
    ({ column, role, type }) => column !== name && role === 'number' && type !== 'string',
  );
  const shared = others.slice(0, OTHER_COLUMNS).map(({ column }) => {
    const values = keysOf(takeColumn(frame.column(column), rows));
    const isOrdered = frame.column(name).type !== 'string';
    return values !== undefined && likenessOfGroups(keys, isOrdered, outcomesOf(values, false)) >= UNNAMED.likeness;
  });
  return shared.filter(Boolean).length > Math.max(1, shared.length / 2);
}

function asEntity(column: ColumnProfile, evidence: TableEvidence): Entity | undefined {
  const { training, profile, target, settings } = evidence;
  const { name, nbDistinctValues: groups } = column;
  const isNamed = isNamedAsEntity(name);
  const needed = isNamed ? NAMED : UNNAMED;
  const rowsEach = (profile.rows - column.nullCount) / groups;
  if (groups < needed.groups || rowsEach < FEWEST_ROWS_EACH || rowsEach > needed.mostRowsEach) return undefined;

  const allKeys = keysOf(training.frame.column(name)) ?? new Float64Array();
  const rows = sampleOfGroups(allKeys, rowsEach, settings.seed);
  const keys = takeDoubles(allKeys, rows);
  const outcomes = outcomesOf(takeDoubles(training.label, rows), target.classes.length > 0);
  const likeness = dependence(keys, false, outcomes);
  if (likeness < needed.likeness) return undefined;
  if (isNamed || sharesMeasurements(name, keys, rows, evidence)) return { name, groups, likeness, isCertain: true };
  if (likenessOfGroups(keys, column.colType !== 'text', outcomes) === 0) return undefined;
  return { name, groups, likeness, isCertain: rowsEach <= SMALL_GROUP };
}

/** A column that was left out counts too: without it, the model still knows each group by its measurements. */
export function findEntities(evidence: TableEvidence): Entity[] {
  const { profile, columns, settings } = evidence;
  const roles = new Map(columns.map(({ column, role }) => [column, role]));
  const couldName = ({ name, colType, wholeNumbers }: ColumnProfile): boolean => {
    if ([settings.target, settings.weight, settings.time].includes(name)) return false;
    const role = roles.get(name) ?? 'dropped';
    return colType === 'text'
      ? ['category', 'text', 'dropped'].includes(role)
      : wholeNumbers === true && role !== 'date';
  };
  return profile.columns
    .filter(couldName)
    .flatMap((column) => asEntity(column, evidence) ?? [])
    .sort((a, b) => Number(b.isCertain) - Number(a.isCertain) || b.likeness - a.likeness);
}
