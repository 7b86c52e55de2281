// How the columns of a profiled table go with the target, and with each other.
import { counted, quote } from '@autopipe/core/internal';
import type { Profile, TargetProfile } from '@autopipe/profile';
import { clip, percent, roughly } from './format.js';
import { markup, type Content, type Html } from './html.js';
import { bar, filterKeys, section, type FilterKeys } from './page.js';
import { table } from './table.js';

type Relation = NonNullable<TargetProfile['relations']>[number];
export type KeysOf = (...columns: string[]) => FilterKeys;

const SHOWN_GROUPS = 12;
/** Below this strength a plot shows mostly noise, so it waits behind a click. */
const FAINT = 0.05;

/** A page may hold hundreds of these, so they are plain bars rather than charts. */
function relationCard(
  relation: Relation,
  target: string,
  scale: { low: number; high: number },
  keys: FilterKeys,
): Html {
  const { column, strength, groups } = relation;
  const write = relation.class === undefined ? roughly : percent;
  const subject = relation.class === undefined ? `Mean ${target}` : `Share with ${target} ${quote(relation.class)}`;
  const place = (value: number): number => (100 * (value - scale.low)) / (scale.high - scale.low || 1);
  const lines = groups.slice(0, SHOWN_GROUPS).map(({ label, rows, mean }) => {
    const extent = `left:${place(Math.min(0, mean)).toFixed(1)}%;width:${Math.abs(place(mean) - place(0)).toFixed(1)}%`;
    return markup`<dt title="${label}: ${counted(rows, 'row')}">${clip(label, 24)}</dt><dd><span class="bar" aria-hidden="true"><i style="${extent}"></i></span>${write(mean)}</dd>`;
  });
  return markup`<figure class="card"${filterKeys(keys)}><figcaption><h3>${column} <span class="tag">strength ${strength.toFixed(2)}</span></h3><p>${subject}</p></figcaption><dl class="means">${lines}</dl></figure>`;
}

export function relationsSection({ target }: Profile, keysOf: KeysOf): Content {
  if (!target?.relations?.length) return false;
  const { name, relations } = target;
  const means = relations.flatMap(({ groups }) => groups.slice(0, SHOWN_GROUPS).map(({ mean }) => mean));
  const scale = { low: means.reduce((a, b) => Math.min(a, b), 0), high: means.reduce((a, b) => Math.max(a, b), 0) };
  const grid = (some: readonly Relation[]): Html =>
    markup`<div class="grid">${some.map((relation) => relationCard(relation, name, scale, keysOf(relation.column)))}</div>`;
  const faint = relations.filter(({ strength }) => strength < FAINT);
  return section(
    `What goes with ${name}`,
    'Each column by itself, the strongest first: 0 says nothing of the target, and 1 fixes it. A weak column may still help beside others. One near 1 may give the answer away.',
    grid(relations.filter(({ strength }) => strength >= FAINT)),
    faint.length > 0 &&
      markup`<details><summary>${counted(faint.length, 'column')} with next to no relation</summary>${grid(faint)}</details>`,
  );
}

export function associationsSection({ associations, columns }: Profile, keysOf: KeysOf): Content {
  if (!associations || columns.length < 2) return false;
  const title = 'Columns that go together';
  if (associations.length === 0) return section(title, 'No two columns go together strongly.');
  return section(
    title,
    'At 1, one column fixes the other. The measure is Cramér’s V, on a sample of the rows.',
    table(
      title,
      associations,
      [
        { head: 'Column', value: ({ columns: [first] }) => first },
        { head: 'Goes with', value: ({ columns: [, second] }) => second },
        {
          head: 'Strength',
          value: ({ strength }) => strength,
          show: ({ strength }) => [bar(strength, 'long'), strength.toFixed(2)],
          layout: 'line',
        },
      ],
      { keys: (association) => keysOf(...association.columns) },
    ),
  );
}
