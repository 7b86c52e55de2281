import { seededRandom } from '@autopipe/core/internal';
import { describe, expect, it } from 'vitest';
import { reading } from './reading.fixture.js';

const read = reading('csv');

const shops = 'shop,city,units,sales\nA,Oslo,3,10.50\nB,Rome,5,20.25\nC,Bern,8,30.00\nD,Oslo,4,19.25\n';
const ratings = 'rating,units\nGood,3\nPoor,5\nFine,9\n';
const plain = 'a,b\n1,10\n4,20\n2,35\n';

function longTable(rows: number, seed: number) {
  const random = seededRandom(seed);
  const records = Array.from({ length: rows }, () => [1 + random.below(50), Math.round(Math.exp(6 * random.next()))]);
  const [units, sales] = [0, 1].map((at) => records.reduce((sum, record) => sum + record[at], 0));
  const lines = records.map((record, at) => `shop ${at},${record.join()}\n`);
  return { text: `shop,units,sales\n${lines.join('')}`, units, sales };
}

describe('a last row', () => {
  it.each([
    ['sums without a label', shops, ',,20,80.00'],
    ['one sum', shops, ',,,80'],
    ['a sum beside an average', shops, ',,20,20.00'],
    ['sums under a label in any language', shops, 'Celkem,,20,80.00'],
    ['averages', shops, 'Average,,5,20.00'],
    ['totals and then averages', shops, 'Total,,20,80.00\nMean,,5,20.00'],
    ['a rounded mean', ratings, 'Average,5.7'],
    ['sums of a table of numbers', plain, '7,65'],
    ['sums with decimal commas', 'x;n\na;1.000,5\nb;2,25\nc;3\n', ';1.005,75'],
  ])('is skipped, with a warning, when it holds %s', async (_, table, last) => {
    const result = await read(`${table}${last}\n`);
    expect(result.columns).toEqual((await read(table)).columns);
    expect(result.warnings).toEqual(['skipped-rows']);
  });

  it.each([
    ['a record with gaps', shops, ',,6,12.00'],
    ['a record in which one number is a sum by chance', shops, 'E,Rome,20,12.00'],
    ['a rating of Average', ratings, 'Average,2'],
    ['a record of numbers', plain, '7,12'],
    ['the sum of only two', 'a,b\n1,10\n2,20\n', '3,30'],
  ])('is kept when it is %s', async (_, table, last) => {
    expect((await read(`${table}${last}\n`)).frame.numRows).toBe((await read(table)).frame.numRows + 1);
  });

  it('is kept when told so', async () => {
    expect((await read(`${shops},,20,80.00\n`, { skipFooter: 0 })).frame.numRows).toBe(5);
  });

  it.each([30, 1000])('is told from a record below %i rows', async (rows) => {
    for (let seed = 0; seed < 10; seed++) {
      const { text, units, sales } = longTable(rows, seed);
      const count = async (last: string) => (await read(text + last)).frame.numRows;
      expect(await count('')).toBe(rows);
      expect(await count(`,${units},${sales}\n`)).toBe(rows);
      expect(await count(`Average,${(units / rows).toFixed(1)},${(sales / rows).toFixed(1)}\n`)).toBe(rows);
      expect(await count(',50,403\n')).toBe(rows + 1);
    }
  });
});
