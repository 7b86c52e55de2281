import type { Frame } from '@autopipe/core';
import { textAt } from '@autopipe/core/internal';
import { clip } from './format.js';
import { markup, type Content } from './html.js';
import { filterKeys, section } from './page.js';
import type { KeysOf } from './relations.js';
import { scrollingTable } from './table.js';

const SHOWN_ROWS = 10;
const CELL_CHARACTERS = 60;

export function sampleSection(sample: Frame | undefined, keysOf: KeysOf): Content {
  if (!sample?.numRows) return false;
  const heads = sample.names.map((name) => markup`<th scope="col"${filterKeys(keysOf(name))}>${name}</th>`);
  const rows = Array.from({ length: Math.min(SHOWN_ROWS, sample.numRows) }, (_, row) => {
    const cells = sample.data.map(([name, column]) => {
      const text = textAt(column, row);
      const content = text === null ? markup`<i class="soft">missing</i>` : clip(text, CELL_CHARACTERS);
      return markup`<td data-head="${name}"${filterKeys(keysOf(name))}>${content}</td>`;
    });
    return markup`<tr><th scope="row"><span>${row + 1}</span></th>${cells}</tr>`;
  });
  return section(
    'The first rows',
    'As they were read. Share this page as you would the data.',
    scrollingTable('The first rows', 'stacked sample', [markup`<th scope="col">Row</th>`, heads], rows),
  );
}
