// Plants private values in a table, and looks for them in every byte of the model and of the run.
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { seededRandom } from '@autopipe/core/internal';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { trainTable } from './index.js';

const ROWS = 600;
const folder = mkdtempSync(join(tmpdir(), 'autopipe-private-'));
const random = seededRandom(1);
const word = (): string => Array.from({ length: 9 }, () => 'bcdfghjklmnpqrstvwxz'[random.below(20)]).join('');
const COMMON_WORDS = ['asked', 'about', 'the', 'rota', 'again', 'today', 'called', 'back'];

const staff = Array.from({ length: ROWS }, (_, row) => {
  const years = random.below(30);
  const isLate = random.next() < 0.4;
  const filler = Array.from({ length: 3 }, () => COMMON_WORDS[random.below(COMMON_WORDS.length)]);
  return {
    employee_id: 70_000_019 + 7919 * row,
    name: `${word()} ${word()}`,
    email: `${word()}@example.com`,
    note: [isLate ? 'late' : 'punctual', ...filler, word()].join(' '),
    hours: row === 40 ? `ask ${word()}` : String(20 + random.below(20)),
    years,
    bonus: Number((1000 + 9000 * random.next()).toFixed(3)),
    salary: Number((30_000 + 900 * years - (isLate ? 4000 : 0) + 1000 * random.normal()).toFixed(3)),
    rating: row < 3 ? 'Dismissed' : ['Good', 'Poor'][Number(isLate !== random.next() < 0.2)],
  };
});

/** Numbers that are round by chance could be anyone's. A model may fill gaps with the median, so the middle tenth is out. */
function telling(numbers: number[]): number[] {
  const offCentre = numbers.sort((a, b) => a - b).filter((_, rank) => Math.abs(rank / numbers.length - 0.5) > 0.05);
  return offCentre.filter((value) => /\.\d{3}$/.test(String(value)));
}

const plantedNumbers = [
  ...staff.map((one) => one.employee_id),
  ...telling(staff.map(({ bonus }) => bonus)),
  ...telling(staff.map(({ salary }) => salary)),
];
const plantedTexts = [
  ...staff.flatMap(({ name, email, note }) => [...name.split(' '), email.split('@')[0], note.slice(-9)]),
  staff[40].hours.slice(-9),
];

function plantedIn(bytes: Buffer): string[] {
  const text = bytes.toString('latin1');
  const tokens = new Set(text.match(/[a-z]+|\d+(?:\.\d+)?/g));
  const asDouble = (value: number): Buffer => Buffer.from(Float64Array.of(value).buffer);
  return [
    ...plantedTexts.filter((planted) => text.includes(planted)),
    ...plantedNumbers.filter((planted) => tokens.has(String(planted)) || bytes.includes(asDouble(planted))).map(String),
  ];
}

beforeAll(() => {
  vi.stubEnv('MLFLOW_TRACKING_URI', '');
  const lines = [Object.keys(staff[0]), ...staff.map((one) => Object.values(one))];
  writeFileSync(join(folder, 'staff.csv'), lines.map((line) => line.join()).join('\n'));
});

afterAll(() => {
  vi.unstubAllEnvs();
  rmSync(folder, { recursive: true, force: true });
});

test('the search finds what was planted', () => {
  expect(plantedIn(readFileSync(join(folder, 'staff.csv')))).toHaveLength(plantedTexts.length + plantedNumbers.length);
  expect(plantedIn(Buffer.from(Float64Array.from(plantedNumbers.slice(-2)).buffer))).toHaveLength(2);
});

describe.for([
  { target: 'salary', model: 'gbt' },
  { target: 'rating', model: 'linear' },
] as const)('training $model for $target', ({ target, model }) => {
  const runs = join(folder, target);
  const out = join(folder, `${target}.autopipe`);
  const html = join(folder, `${target}.html`);
  const runFiles = (): string[] =>
    readdirSync(runs, { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile())
      .map((entry) => join(entry.parentPath, entry.name));

  beforeAll(async () => {
    vi.stubEnv('AUTOPIPE_TRACKING_DIR', runs);
    await trainTable(join(folder, 'staff.csv'), {
      target,
      model,
      folds: 2,
      threads: 1,
      out,
      html,
      onNotice: () => undefined,
    });
  }, 120_000);

  test('leaves nothing private in the model', () => {
    expect(plantedIn(readFileSync(out))).toEqual([]);
  });

  test('leaves nothing private in the run, and no rare class outside its model', () => {
    const files = runFiles();
    expect(files.map((file) => basename(file))).toEqual(
      expect.arrayContaining(['profile.json', 'report.json', 'report.html']),
    );
    for (const file of files) {
      const bytes = readFileSync(file);
      expect([basename(file), plantedIn(bytes)]).toEqual([basename(file), []]);
      if (!file.endsWith('.autopipe'))
        expect([basename(file), bytes.includes('Dismissed')]).toEqual([basename(file), false]);
    }
  });

  test("still names the stray text in the user's own report", () => {
    expect(readFileSync(html, 'utf8')).toContain(staff[40].hours);
  });
});
