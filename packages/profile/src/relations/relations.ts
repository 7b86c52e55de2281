// How the columns of a table go together, from a sample of its rows.
import type { Frame } from '@autopipe/core';
import { rowsWhere, toDoubles, type QuantityColumn } from '@autopipe/core/internal';
import { sum } from '../counting/top.js';
import { spreadRows } from '../sampling.js';
import type { Association, Profile, TargetProfile, TargetRelation } from '../types.js';
import { cramersV } from './association.js';
import { groupColumn, groupValues, type Groups } from './groups.js';

/** These rows give an association to about 0.02. */
export const RELATION_ROWS = 4096;
/** Pairs grow with the square of the columns, so a wide table has only its first ones paired. */
const MOST_PAIRED = 100;
/** More groups follow a relation more closely, and leave fewer rows in each. */
const MOST_RANGES = 10;
const ROWS_PER_RANGE = 20;
const MOST_VALUES = 20;
const LEAST_STRENGTH = 0.2;
const MOST_ASSOCIATIONS = 20;
/** A mean of fewer rows is mostly noise. */
const LEAST_PLOTTED_ROWS = 5;

const rounded = (value: number): number => Number(value.toPrecision(6));

function groupsOf(frame: Frame, name: string): Groups {
  const ranges = Math.max(2, Math.min(MOST_RANGES, Math.floor(frame.numRows / ROWS_PER_RANGE)));
  return groupColumn(frame.column(name), { ranges, values: MOST_VALUES });
}

function associationsIn(frame: Frame, names: readonly string[]): Association[] {
  const groups = names.map((name) => groupsOf(frame, name));
  const pairs = names.flatMap((second, at) =>
    names.slice(0, at).map((first, earlier): Association => ({
      columns: [first, second],
      strength: rounded(cramersV(groups[earlier], groups[at])),
    })),
  );
  return pairs
    .filter(({ strength }) => strength >= LEAST_STRENGTH)
    .sort((a, b) => b.strength - a.strength)
    .slice(0, MOST_ASSOCIATIONS);
}

/** For each group with enough rows, the mean of `outcome`. */
function meansBy({ ids, groups }: Groups, outcome: Float64Array): TargetRelation['groups'] {
  const rows = new Float64Array(groups.length);
  const totals = new Float64Array(groups.length);
  ids.forEach((id, row) => {
    rows[id]++;
    totals[id] += outcome[row];
  });
  return groups.flatMap(({ label }, id) =>
    rows[id] >= LEAST_PLOTTED_ROWS ? { label, rows: rows[id], mean: rounded(totals[id] / rows[id]) } : [],
  );
}

/** The sum of squares between the groups. */
function spreadOf(groups: TargetRelation['groups']): number {
  const overall = sum(groups.map(({ rows, mean }) => rows * mean)) / sum(groups.map(({ rows }) => rows));
  return sum(groups.map(({ rows, mean }) => rows * (mean - overall) ** 2));
}

/** The target's groups, and what can be averaged of it: its number, or whether a row has each class. */
function outcomesOf(
  frame: Frame,
  { name, task }: TargetProfile,
): { groups: Groups; outcomes: { class?: string; values: Float64Array }[] } {
  const column = frame.column(name);
  if (task === 'regression')
    return { groups: groupsOf(frame, name), outcomes: [{ values: toDoubles(column as QuantityColumn) }] };
  const groups = groupValues(column, MOST_VALUES, () => true);
  const classes = groups.groups.flatMap(({ label, kind }, id) =>
    kind === 'value' ? { class: label, values: Float64Array.from(groups.ids, (own) => Number(own === id)) } : [],
  );
  // Of two classes, the rarer is the one that people ask about.
  return { groups, outcomes: task === 'binary' ? classes.slice(-1) : classes };
}

/** Rows without a target say nothing about it, and a freak value would swamp the mean of its group. */
function rowsWithTarget(sample: Frame, { columns, target }: Profile): Frame {
  const own = columns.find(({ name }) => name === target?.name);
  if (!own) return sample;
  const column = sample.column(own.name);
  if (target?.task !== 'regression') {
    const { ids, groups } = groupValues(column, 1);
    return sample.take(rowsWhere(ids.length, (row) => groups[ids[row]].kind !== 'missing'));
  }
  const freaks = new Set(own.freakValues?.map(({ value }) => value));
  const values = toDoubles(column as QuantityColumn);
  return sample.take(rowsWhere(values.length, (row) => Number.isFinite(values[row]) && !freaks.has(values[row])));
}

function relationsTo(target: TargetProfile, frame: Frame, names: readonly string[]): TargetRelation[] {
  const { groups: targetGroups, outcomes } = outcomesOf(frame, target);
  if (outcomes.length === 0) return [];
  const relations = names.map((column) => {
    const own = groupsOf(frame, column);
    const views = outcomes.map(({ values, ...outcome }) => ({ ...outcome, groups: meansBy(own, values) }));
    const clearest = views.reduce((best, view) => (spreadOf(view.groups) > spreadOf(best.groups) ? view : best));
    return { column, strength: rounded(cramersV(own, targetGroups)), ...clearest };
  });
  return relations.sort((a, b) => b.strength - a.strength);
}

/** Adds the strongest associations, and each column's relation to the target. `rows` are the table's, or a sample. */
export function withRelations(profile: Profile, rows: Frame): Profile {
  const { target } = profile;
  const names = profile.columns
    .filter(
      ({ name, identifier, colType, nbDistinctValues }) =>
        name !== target?.name && !identifier && colType !== 'other' && nbDistinctValues > 0,
    )
    .map(({ name }) => name);
  const sample = rows.take(spreadRows(rows.numRows, RELATION_ROWS));
  const associations = associationsIn(sample, names.slice(0, MOST_PAIRED));
  if (!target?.task) return { ...profile, associations };
  const relations = relationsTo(target, rowsWithTarget(sample, profile), names);
  return { ...profile, associations, target: { ...target, relations } };
}
