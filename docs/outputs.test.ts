// Every `console` block in the docs is run, and must show what its commands print. One marked `no-run` needs other tools.
import { describe, expect, onTestFinished, test } from 'vitest';
import { markdownFiles } from './pages.fixture.js';
import { Session, stepsOf } from './session.fixture.js';
import { agrees, excerpt, expectCurrent, type Output } from './transcript.fixture.js';

const pages = markdownFiles().filter((page) => stepsOf(page).length > 0);

test('the README and the tutorial are among the pages', () => {
  expect(pages).toEqual(expect.arrayContaining(['README.md', 'docs/guide/tutorial.md']));
});

test.each(pages)('%s shows what its commands print', { timeout: 600_000 }, async (page) => {
  const session = await Session.open(page);
  onTestFinished(() => session.close());
  const steps = stepsOf(page);
  const outputs: Output[] = [];
  for (const [at, { typed, shown }] of steps.entries()) {
    const printed = await session.run(typed);
    const showsStatus = steps.at(at + 1)?.typed === '$ echo $?\n';
    if (!showsStatus) expect(session.status, typed + printed).toBe(0);
    outputs.push({ before: typed, shown, printed });
  }
  expectCurrent(page, outputs);
});

describe('an output', () => {
  const printed = 'Read 9 rows.\nMetric Model\nrmse 0.52\nmae 0.4\n\nSaved in 2.1 s.\n';

  test.each([
    ['…\nrmse   0.52\n…\nSaved in 30 ms.\n', true],
    ['…\nrmse 0.53\n…\n', false],
    ['rmse 0.52\n…\n', false],
    ['…\nrmse 0.52\n', false],
    ['…\nmae 0.4\n…\nrmse 0.52\n…\n', false],
    ['', false],
  ])('shown as %j agrees: %s', (shown, expected) => {
    expect(agrees(shown, printed)).toBe(expected);
  });

  test('is rewritten with the same parts left out', () => {
    expect(excerpt('…\nMetric Model\nmae 7\n…\n', printed)).toBe('…\nMetric Model\nrmse 0.52\nmae 0.4\n…\n');
    expect(excerpt('', printed)).toBe(printed);
  });
});
