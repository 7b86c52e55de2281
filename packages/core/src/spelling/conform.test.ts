import { expect, it } from 'vitest';
import { cellAt } from '../frame/cells.js';
import { Frame } from '../frame/frame.js';
import { blankColumn, columnFrom } from '../frame/from-values.js';
import type { InputField } from '../model/data.js';
import { cellWriter } from './cell-writer.js';
import { conform } from './conform.js';
import { spellingToSave, withoutStrays } from './from-text.js';

type Rules = Omit<InputField, 'name'>;

function batch(values: unknown[], field: Rules) {
  const { frame, notices } = conform(Frame.fromColumns({ X: values }), [{ name: 'x', ...field }]);
  return { values: frame.values('x'), codes: notices.map(({ code }) => code), notices };
}

function rowByRow(values: unknown[], { type, spelling }: Rules) {
  const column = blankColumn(type, 1);
  const write = cellWriter(column, spelling);
  return values.map((value) => (write(0, value), cellAt(column, 0)));
}

it.each<[string, Rules, unknown[], unknown[]]>([
  ['the saved decimal mark', { type: 'double', spelling: { decimal: ',' } }, ['1.234', '1,234'], [1234, 1.234]],
  ['another decimal mark', { type: 'double' }, ['1,5', ' 2,25', 'NA'], [1.5, 2.25, null]],
  ['mixed marks', { type: 'double' }, ['1,5', '2.5', 'K7'], [1.5, 2.5, null]],
  ['the saved order', { type: 'date', spelling: { dateOrder: 'dmy' } }, ['02/06/2024'], [new Date('2024-06-02')]],
  ['a number as a marker', { type: 'int32', spelling: { missing: ['-999'] } }, [1, -999], [1, null]],
  ['that number in another form', { type: 'double', spelling: { missing: ['-999'] } }, ['1', '-999.0'], [1, null]],
  ['booleans', { type: 'boolean' }, ['TRUE', 'no', '1'], [true, false, true]],
  [
    'trimmed text',
    { type: 'string', spelling: { trim: true, missing: ['?'] } },
    [' a', ' ', '? ', 'e\u0301'],
    ['a', null, null, 'é'],
  ],
  ['text as it stands', { type: 'string' }, [' a', ''], [' a', '']],
  ['numbers for text', { type: 'string' }, [1, 2.5], ['1', '2.5']],
])('a batch and single rows agree on %s', (_, field, given, expected) => {
  expect(batch(given, field).values).toEqual(expected);
  expect(rowByRow(given, field)).toEqual(expected);
});

it('detects the spelling again for the whole column, with a warning', () => {
  const dates = batch(['02/06/2024', '03/25/2024'], { type: 'date', spelling: { dateOrder: 'dmy' } });
  expect(dates).toMatchObject({ values: [new Date('2024-02-06'), new Date('2024-03-25')], codes: ['respelled'] });
  expect(batch(['1.234', '2,5'], { type: 'double' })).toMatchObject({ values: [1234, 2.5], codes: ['respelled'] });
  expect(batch(['12'], { type: 'double', spelling: { unit: '%' } }).codes).toEqual(['respelled']);
});

it('warns of a guess in a batch, and refuses to guess for one row', () => {
  expect(batch(['01/02/2024'], { type: 'date' }).codes).toEqual(['ambiguous-date']);
  expect(cellWriter(blankColumn('date', 1))(0, '01/02/2024')).toBe('unparsed');
  expect(batch(['1,234'], { type: 'double' }).codes).toEqual(['ambiguous-number']);
  expect(cellWriter(blankColumn('double', 1))(0, '1,234')).toBe('unparsed');
});

it('names the first value that does not fit', () => {
  const [notice] = batch(['1', 'K7', 'K8'], { type: 'double' }).notices;
  expect(notice).toMatchObject({ code: 'unparsed', count: 2, message: expect.stringContaining('"K7" in row 2') });
});

it('gives the numbers of a column that has a stray word', () => {
  const column = {
    ...columnFrom(['1,5', 'K7', 'NA']),
    attributes: { spelling: { mostly: 'double', decimal: ',' } },
  } as const;
  const found = withoutStrays(column)!;
  expect(found).toMatchObject({ count: 1, row: 2, text: 'K7' });
  expect(new Frame([['x', found.column]]).values('x')).toEqual([1.5, null, null]);
  expect(withoutStrays(columnFrom(['1']))).toBeUndefined();
});

it('takes other exports of a gap in text for gaps, but not a value of the training data', () => {
  const spelling = spellingToSave({ ...columnFrom(['DE', 'NA', null]), attributes: { spelling: { trim: true } } });
  expect(batch(['NA', 'NULL', ''], { type: 'string', spelling }).values).toEqual(['NA', null, null]);
});

it('reads a vector from the text that CSV holds', () => {
  expect(batch(['[1, 2.5]', '[1]', '[1,x]'], { type: 'vector', size: 2 })).toMatchObject({
    values: [[1, 2.5], null, null],
    codes: ['unparsed'],
  });
});

it('saves trimming only where it would have left the training text alone', () => {
  expect(spellingToSave(columnFrom(['a', 'b']))).toEqual({ trim: true });
  expect(spellingToSave(columnFrom(['a', 'a ']))).toBeUndefined();
});
