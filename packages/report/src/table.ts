import { figure } from './format.js';
import { markup, type Content, type Html } from './html.js';
import { filterBox, filterKeys, type FilterKeys } from './page.js';

export interface TableColumn<Item> {
  readonly head: string;
  /** What the column sorts by, and what it shows unless `show` is given. Without it, the column does not sort. */
  readonly value?: (item: Item) => string | number | undefined;
  readonly show?: (item: Item) => Content;
  readonly layout?: 'number' | 'wide' | 'line';
}

export interface TableOptions<Item> {
  /** For a table under a filter that it shares with other parts of the page. Otherwise a long table gets its own. */
  readonly keys?: (item: Item) => FilterKeys;
  /** For a table whose order means something, and whose rows have no names to filter by. */
  readonly isFixed?: boolean;
  readonly isMarked?: (item: Item) => boolean;
}

/** On a phone, a table with more columns than this shows each row as a card, so that none is off the screen. */
const COLUMNS_ON_A_PHONE = 2;

export const scrollingTable = (label: string, classes: string, heads: Content, rows: Content): Html =>
  markup`<div class="scroll" role="region" aria-label="${label}" tabindex="0"><table class="${classes}" data-sortable><thead><tr>${heads}</tr></thead><tbody>${rows}</tbody></table></div>`;

/** A sortable table. Its first column names each row, stays in view, and is what the filter looks at. */
export function table<Item>(
  label: string,
  items: readonly Item[],
  columns: readonly TableColumn<Item>[],
  { keys, isFixed = false, isMarked }: TableOptions<Item> = {},
): Html {
  const sortable = items.length > 3 && !isFixed;
  const heads = columns.map(
    ({ head, value, layout }) =>
      markup`<th scope="col" class="${layout}">${value && sortable ? markup`<button type="button">${head}</button>` : head}</th>`,
  );
  const rows = items.map((item) => {
    const cells = columns.map(({ head, value, show, layout }, at) => {
      const key = value?.(item);
      const plain = typeof key === 'string' ? key : figure(key);
      const content = show ? show(item) : plain;
      if (at === 0) return markup`<th scope="row"><span>${content}</span></th>`;
      const sortKey = value && typeof key !== 'string' && markup` data-key="${key ?? -Number.MAX_VALUE}"`;
      return markup`<td class="${layout}" data-head="${head}"${sortKey}>${content}</td>`;
    });
    const own = keys?.(item) ?? { name: String(columns[0].value?.(item) ?? '') };
    return markup`<tr class="${isMarked?.(item) && 'marked'}"${!isFixed && filterKeys(own)}>${cells}</tr>`;
  });
  const isStacked = columns.length > COLUMNS_ON_A_PHONE;
  return markup`${!keys && !isFixed && filterBox(items.length)}${scrollingTable(label, isStacked ? 'stacked' : '', heads, rows)}`;
}
