// The site's build checks the links between its pages. This covers the READMEs too.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { markdownFiles, root } from './pages.fixture.js';

test.each(markdownFiles())('%s links only to files that exist', (page) => {
  const prose = readFileSync(join(root, page), 'utf8').replace(/```[^]*?```|`.*?`/g, '');
  const targets = [...prose.matchAll(/]\((?!\w+:|#|\/)([^)#]+)/g)].map(([, target]) => target);
  const exists = (target) =>
    target.includes('generated/') || ['', '.md'].some((end) => existsSync(join(root, dirname(page), target + end)));
  expect(targets.filter((target) => !exists(target))).toEqual([]);
});
