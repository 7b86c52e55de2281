import { figure } from './format.js';
import { markup, type Content, type Html } from './html.js';
import { filterBox } from './page.js';

export interface TableColumn<Item> {
  readonly head: string;
  /** What the column sorts by, and what it shows unless `show` is given. Without it, the column does not sort. */
  readonly value?: (item: Item) => string | number | undefined;
  readonly show?: (item: Item) => Content;
  readonly layout?: 'number' | 'wide' | 'line';
}

/** A sortable table. Its first column names each row, stays in view, and is what the filter looks at. */
export function table<Item>(label: string, items: readonly Item[], columns: readonly TableColumn<Item>[]): Html {
  const sortable = items.length > 3;
  const heads = columns.map(
    ({ head, value, layout }) =>
      markup`<th scope="col" class="${layout}">${value && sortable ? markup`<button type="button">${head}</button>` : head}</th>`,
  );
  const rows = items.map((item) => {
    const cells = columns.map(({ value, show, layout }, at) => {
      const key = value?.(item);
      const content = show ? show(item) : typeof key === 'string' ? key : figure(key);
      if (at === 0) return markup`<th scope="row"><span>${content}</span></th>`;
      return markup`<td class="${layout}"${value && typeof key !== 'string' && markup` data-key="${key ?? -Number.MAX_VALUE}"`}>${content}</td>`;
    });
    return markup`<tr data-name="${columns[0].value?.(item)}">${cells}</tr>`;
  });
  return markup`${filterBox(items.length)}<div class="scroll" role="region" aria-label="${label}" tabindex="0"><table data-sortable><thead><tr>${heads}</tr></thead><tbody>${rows}</tbody></table></div>`;
}
