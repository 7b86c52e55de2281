// Plants values in a table, and looks for them in all that a run and its lineage record beside the model.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Frame, pipeline, stringIndexer, trackTraining, train, trainTable } from '@autopipe/sdk';
import { expect, test, vi } from 'vitest';
import { scratchTracking, scriptedServer } from '../../packages/tracking/src/scratch.fixture.js';

const rows = Array.from({ length: 300 }, (_, at) => ({
  name: `Planted${at}`,
  email: `planted${at % 150}@example.com`,
  note: `planted words ${at} about nothing much at all`,
  team: at < 3 ? 'plantedTeam' : ['red', 'blue'][at % 2],
  salary: at === 7 ? 987_654.32 : 30_000.5 + 137 * at,
  age: at === 11 ? 'plantedWord' : 20 + (at % 40),
  outcome: at % 60 === 5 ? 'plantedClass' : ['stays', 'leaves'][Number(at % 40 > 25)],
}));
const csv = [Object.keys(rows[0]), ...rows.map(Object.values)].join('\n');
const quickly = { target: 'outcome', model: 'linear', folds: 2, threads: 1, onNotice: () => undefined };

test('no run, failed or not, records a private value or a password', async () => {
  const folder = scratchTracking();
  const { uri, requests } = await scriptedServer(() => [201]);
  vi.stubEnv('OPENLINEAGE_URL', uri);
  vi.stubEnv('AUTOPIPE_TRACKING_DIR', join(folder, 'runs'));
  const data = join(folder, 'staff.csv');
  const files = { out: join(folder, 'model.autopipe'), html: join(folder, 'report.html') };
  writeFileSync(data, csv);
  const { profile } = await trainTable(data, { ...quickly, ...files, drop: ['salary'] });
  expect(JSON.stringify(profile)).toMatch(/planted.*987654/is);

  await expect(trainTable(data, { ...quickly, ...files, target: 'name', task: 'regression' })).rejects.toThrow();
  writeFileSync(data, `${csv}\nPlantedLast,a,b,c,1,2,stays,extra\n${csv.slice(csv.indexOf('\n') + 1)}`);
  await expect(trainTable(data, { ...quickly, ...files })).rejects.toThrow('PlantedLast');

  const frame = Frame.fromRows(rows.map(({ team, outcome, salary }) => ({ team, outcome, raise: salary % 7 })));
  const prepare = await pipeline([stringIndexer({ inputCol: 'team', outputCol: 'teamIndex' })]).fit(frame);
  const source = 'postgres://me:planted p@ss/w?rd@db.example.com/staff?password=planted';
  const options = { ...quickly, prepare };
  await trackTraining({ source, table: 'people', target: 'outcome', options }, () => train(frame, options));

  const recorded = readdirSync(join(folder, 'runs'), { recursive: true })
    .filter((path) => /\.(jsonl?|html)$/.test(path))
    .map((path) => [path, readFileSync(join(folder, 'runs', path), 'utf8')]);
  const names = recorded.map(([path]) => path.split('/').at(-1));
  expect(names).toEqual(expect.arrayContaining(['journal.jsonl', 'profile.json', 'report.json', 'report.html']));
  expect(JSON.parse(requests.at(-1).body).inputs).toMatchObject([
    { namespace: 'postgres://db.example.com:5432', name: 'staff.public.people' },
  ]);
  const leaks = [...recorded, ...requests.map(({ body }) => ['lineage', body])].flatMap(([place, content]) =>
    (content.match(/.{0,60}(?:planted|30000\.5).{0,30}/gi) ?? []).slice(0, 3).map((found) => `${place}: ${found}`),
  );
  expect(leaks).toEqual([]);
});
