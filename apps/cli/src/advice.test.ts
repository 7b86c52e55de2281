import { execFileSync } from 'node:child_process';
import { keyedOption, listOption, option, phrase, worded } from '@autopipe/sdk/internal';
import { expect, test } from 'vitest';
import { asFlag, withFlags } from './advice.js';

test.each([
  [option('task', 'regression'), '--task regression'],
  [option('dateOrder'), '--date-order'],
  [option('keepOutliers', true), '--keep-outliers'],
  [option('header', false), '--no-header'],
  [option('header', 2), '--header-rows 2'],
  [option('separator', '\t'), '--separator tab'],
  [option('tls.ca'), '--tls-ca'],
  [listOption('keep', 'unit price'), '--keep "unit price"'],
  [listOption('missing', '-999'), '--missing=-999'],
  [keyedOption('types', 'zip', 'string'), '--type zip=string'],
])('%j is %s', (mention, flag) => expect(asFlag(mention)).toBe(flag));

test.skipIf(process.platform === 'win32')('a shell reads every name back as it was', () => {
  const names = ['a b', "it's", '$HOME', '"x"', 'a\\b', '`id`', 'größe', 'a;b', '*', '~', '', 'a\nb'];
  const flags = names.map((name) => asFlag(listOption('keep', name))).join(' ');
  const words = execFileSync('sh', ['-c', `printf '%s\\0' ${flags}`], { encoding: 'utf8' }).split('\0');
  expect(words.slice(0, -1)).toEqual(names.flatMap((name) => ['--keep', name]));
});

test("messages are spelt at any depth, and a user's own fields are left alone", () => {
  const alert = { code: 'x', ...worded(phrase`Pass ${listOption('drop', 'id')}.`) };
  const row = { message: 'hello', phrase: ['a', 'b'], at: new Date(0) };
  expect(withFlags({ parts: [{ alerts: [alert] }], row })).toEqual({
    parts: [{ alerts: [{ code: 'x', message: 'Pass --drop id.' }] }],
    row,
  });
});
