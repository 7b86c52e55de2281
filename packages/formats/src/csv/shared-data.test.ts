import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { readCsv } from '../csv.js';

const root = new URL('../../../../../shared/data/csv/', import.meta.url);
const isThere = existsSync(root);
if (!isThere) console.warn('Skipping the shared CSV files: there is no ../shared/data/csv beside the repository.');

const file = (path: string) => readFileSync(new URL(path, root));
const cases = (isThere ? ['csv-spectrum', 'csv-test-data'] : []).flatMap((suite) =>
  readdirSync(new URL(suite, root)).flatMap((name) => (name.endsWith('.csv') ? [`${suite}/${name.slice(0, -4)}`] : [])),
);

describe.skipIf(!isThere)('the shared CSV files', () => {
  it.each(cases)('%s', async (name) => {
    const expected = JSON.parse(String(file(`${name}.json`)));
    const header = !Array.isArray(expected[0]);
    const rows = (await readCsv(file(`${name}.csv`), { header, infer: false, cleanUp: false })).toRows();
    expect(header ? rows : rows.map(Object.values)).toEqual(expected);
  });

  // The sizes are those of the data's index, and the cells are as an editor shows them.
  it.each<[string, number, number, number, object]>([
    ['fr-zones-emploi', 322, 7, 1, { Code: '0051', ZE: 'Alençon', revenu_med: 18501.1 }],
    ['montreal-bikes', 310, 10, 1, { Date: new Date('2012-01-02'), 'Côte-Sainte-Catherine': 1 }],
    ['de-gbe-doctors', 60, 10, 7, { 1985: null, 1993: 1613 }],
    ['uk-nhs-utf16le', 327, 19, 76, { Part_II_patients: 1338 }],
    ['nasa-gistemp', 133, 19, 0, { Year: 1880, Jan: -43, 'D-N': null }],
    ['uk-hmrc-spend-2011', 188, 8, 1, { Date: new Date('2011-01-06'), Amount: -2610.12 }],
  ])('%s', async (name, rows, columns, row, cells) => {
    const frame = await readCsv(file(`real-world/${name}.csv`));
    expect([frame.numRows, frame.names.length]).toEqual([rows, columns]);
    expect(frame.row(row)).toMatchObject(cells);
  });
});
