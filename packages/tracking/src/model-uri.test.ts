import { expect, test } from 'vitest';
import { parseModelUri } from './model-uri.js';

test.each([
  ['runs:/abc/nested/model/', { kind: 'run', runId: 'abc', path: 'nested/model' }],
  ['models:/my model/3', { name: 'my model', selector: 3 }],
  ['models:/a/LATEST', { selector: 'latest' }],
  ['models:/a/production', { selector: { stage: 'Production' } }],
  ['models:/team@work@champion', { name: 'team@work', selector: { alias: 'champion' } }],
  [`models:/m-${'0'.repeat(32)}`, { kind: 'logged' }],
])('%s', (uri, reference) => expect(parseModelUri(uri)).toMatchObject(reference));

test('a URI that names no model shows the forms that do', () => {
  for (const uri of ['models:/a', 'models:/', 'runs:/abc', 'runs:/../model', 'models:/a/1/2', 'models:/a/champion']) {
    expect(() => parseModelUri(uri)).toThrow('models:/NAME@alias');
  }
});
