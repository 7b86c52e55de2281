// Runs the tutorial's commands, and takes its pictures in Chromium. Run it with `pnpm --filter autopipe-docs pictures`.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { launchChromium } from '../../interop/tools/browser.js';
import { Session, stepsOf } from '../session.fixture.js';

const TUTORIAL = 'docs/guide/tutorial.md';
const WIDTH = 1000;
const MEMBER = { fee: '24.5', months: '3', visits: '1', distance: '6,5 km', age: '30' };

const browser = await launchChromium();
const session = await Session.open(TUTORIAL);
try {
  for (const { typed } of stepsOf(TUTORIAL)) await session.run(typed);
  const page = await browser.newPage();
  const take = async (name, height) => {
    await page.setViewportSize({ width: WIDTH, height });
    await page.screenshot({ path: `public/${name}.png` });
  };

  for (const [name, height] of Object.entries({ profile: 712, report: 1130, drift: 728 })) {
    await page.goto(pathToFileURL(join(session.folder, `${name}.html`)).href);
    await take(name, height);
  }

  await page.goto(`http://${session.address}`);
  for (const [name, value] of Object.entries(MEMBER)) await page.getByLabel(name, { exact: true }).fill(value);
  await page.locator('#contributions', { hasText: /age\s+30/ }).waitFor();
  await take('serve', 602);
} finally {
  await browser.close();
  await session.close();
}
