// The site's build checks the links between its pages. This covers the READMEs too, and the headings that links name.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { sidebar } from './.vitepress/sidebar.js';
import { markdownFiles, root } from './pages.fixture.js';

const proseOf = (path: string): string => readFileSync(path, 'utf8').replace(/^```[^]*?^```/gm, '');

const anchorsOf = (path: string): string[] =>
  [...proseOf(path).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\d -]/gu, '')
      .replaceAll(' ', '-'),
  );

function leadsSomewhere(page: string, link: string): boolean {
  const [target, anchor] = link.split('#');
  if (target.includes('generated/')) return true;
  const path = target === '' ? join(root, page) : join(root, dirname(page), target);
  return existsSync(path) && (anchor === undefined || anchorsOf(path).includes(anchor));
}

test.each(markdownFiles())('%s links only to files and headings that exist', (page) => {
  const prose = proseOf(join(root, page)).replace(/`.*?`/g, '');
  const links = [...prose.matchAll(/]\((?!\w+:|\/)([^)]+)/g)].map(([, link]) => link);
  expect(links.filter((link) => !leadsSomewhere(page, link))).toEqual([]);
});

test('the sidebar has every page', () => {
  const listed = sidebar.flatMap(({ items }) => items.map(({ link }) => `docs${link}.md`));
  expect(markdownFiles().filter((page) => /^docs\/.*\//.test(page) && !listed.includes(page))).toEqual([]);
});
