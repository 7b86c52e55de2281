// Our side of the jobs that have no command of their own. Each prints the time that it measured.
import { loadModel, readTable } from '@autopipe/sdk';

const VARIED_ROWS = 20_000;
const ROW_PASSES = 15;

async function seconds(work: () => unknown): Promise<number> {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

const programs: Record<string, (...paths: string[]) => Promise<number>> = {
  read: (data) => seconds(() => readTable(data)),

  async batch(path, data) {
    const model = await loadModel(path);
    const frame = await readTable(data);
    return (1e6 * (await seconds(() => model.score(frame)))) / frame.numRows;
  },

  async row(path, data) {
    const model = await loadModel(path);
    const frame = await readTable(data);
    // Through JSON, so that each row is an object with strings of its own, as it would be in a service.
    const rows = JSON.parse(JSON.stringify(frame.take(VARIED_ROWS).toRows())) as object[];
    const pass = (): void => {
      for (const row of rows) if (model.predict(row).prediction === null) throw new Error('A row was not scored.');
    };
    const times: number[] = [];
    while (times.length < ROW_PASSES) times.push(await seconds(pass));
    return (1e6 * times.sort((a, b) => a - b)[ROW_PASSES >> 1]) / rows.length;
  },
};

const [name, ...paths] = process.argv.slice(2);
console.log(await programs[name](...paths));
