import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as sdk from '@autopipe/sdk';
import { expect, onTestFinished, test, vi } from 'vitest';
import { check, Fitter } from '../../packages/spark-connect/src/fit/fitter.js';
import { Session } from '../../packages/spark-connect/src/transport/session.js';
import { startProxy } from './proxy.js';
import { engineAt, TOKEN, type Cluster } from './server.js';
import { freshFolder, sql, stored, trips } from './tables.fixture.js';

function autopipe(cwd: string, args: string[], env: NodeJS.ProcessEnv = {}) {
  const bin = join(import.meta.dirname, '../../apps/cli/bin/autopipe.js');
  const child = spawn(process.execPath, [bin, ...args], {
    cwd,
    env: { ...process.env, AUTOPIPE_TRACKING_DIR: join(cwd, 'home'), MLFLOW_TRACKING_URI: '', ...env },
  });
  const printed = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) child[name].on('data', (text) => (printed[name] += text));
  return { child, done: once(child, 'close').then(([code]) => ({ code, ...printed })) };
}

export function connectionCases(cluster: () => Cluster): void {
  test('a job runs on two executor processes', async () => {
    // Each executor works in a folder of its own.
    const folder = "reflect('java.lang.System', 'getProperty', 'user.dir')";
    const slow = "reflect('java.lang.Thread', 'sleep', 300L + id)";
    expect(
      await sql(
        cluster(),
        `SELECT count(DISTINCT place) FROM (SELECT concat(${folder}, ${slow}) AS place FROM range(0, 6, 1, 6))`,
      ),
    ).toEqual([[2]]);
  });

  test('a dropped stream is taken up again, with every result once and the work done once', async () => {
    const proxy = await startProxy(cluster().port);
    onTestFinished(() => proxy.close());
    const table = `appended_${Date.now()}`;
    const totals = [] as number[];
    const onProgress = ({ total }: sdk.Progress): void => {
      if (total > 1 && totals.push(total) % 2 === 1 && totals.length < 12) proxy.cut();
    };
    const slowly = "FROM range(0, 8, 1, 8) WHERE coalesce(reflect('java.lang.Thread', 'sleep', 250L + id), '') != 'x'";
    await sql(cluster(), `CREATE TABLE ${table} (id BIGINT) USING parquet`);
    const streamed = await Session.run({ engine: engineAt(proxy.port), onProgress }, async (session) => {
      await session.query(`INSERT INTO ${table} SELECT id ${slowly}`);
      totals.length = Math.min(totals.length, 2);
      return session.query<[number]>(`SELECT id ${slowly}`);
    });
    expect(totals.length).toBeGreaterThan(3);
    expect(streamed.flat()).toEqual([0, 1, 2, 3, 4, 5, 6, 7]);
    expect(await sql(cluster(), `SELECT count(*) FROM ${table}`)).toEqual([[8]]);
  });

  test('a driver that falls silent is given up on, and one that is only busy is not', async () => {
    const proxy = await startProxy(cluster().port);
    onTestFinished(() => proxy.close());
    vi.stubEnv('AUTOPIPE_SPARK_TIMEOUT', '8');
    const sleeping = "SELECT reflect('java.lang.Thread', 'sleep', 10000L + id) FROM range(1)";
    const notices = [];
    let finished = 0;
    const job = Session.run(
      { engine: engineAt(proxy.port), onNotice: ({ code }) => notices.push(code) },
      async (session) => {
        finished = (await session.query(sleeping)).length;
        proxy.freeze();
        await session.query('SELECT 1');
      },
    );
    await expect(job).rejects.toMatchObject({
      code: 'service-failed',
      message: expect.stringContaining('not answered for 8 seconds'),
    });
    expect([finished, notices]).toEqual([1, ['not-released']]);
  });

  test('lineage names a table by where the cluster keeps it', async () => {
    const folder = freshFolder(cluster());
    const events = join(folder, 'events.jsonl');
    const table = `lineage_${Date.now()}`;
    await sql(
      cluster(),
      `CREATE TABLE ${table} USING parquet AS SELECT double(id) AS x, 2D * id + id % 3 AS y FROM range(60)`,
    );
    const args = ['train', `table:${table}`, '--target', 'y', '--model', 'linear', '--folds', '0', '--holdout', '0'];
    const env = { OPENLINEAGE__TRANSPORT: JSON.stringify({ type: 'file', log_file_path: events, append: true }) };
    expect(await autopipe(folder, [...args, '--engine', cluster().engine], env).done).toMatchObject({ code: 0 });
    const sent = readFileSync(events, 'utf8');
    expect(sent).not.toContain(TOKEN);
    const input = { namespace: `file:${join(cluster().folder, 'warehouse')}`, name: `default.${table}` };
    expect(
      sent
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line).inputs),
    ).toMatchObject([[input], [input]]);
  });

  test('a cached table goes with its job, even one that fails', async () => {
    const query = 'SELECT id * 7 AS n FROM range(3)';
    const isCached = async (): Promise<boolean> =>
      String(await sql(cluster(), `EXPLAIN ${query}`)).includes('InMemory');
    const job = Session.run(cluster(), async (session) => {
      await session.cached(query);
      expect(await isCached()).toBe(true);
      throw new Error('on purpose');
    });
    await expect(job).rejects.toThrow('on purpose');
    expect(await isCached()).toBe(false);
  });

  test("a candidate's model leaves the server's cache once it has been used", async () => {
    const fields = [{ name: 'word', type: 'string' }] as const;
    await Session.run(cluster(), async (session) => {
      const [first, second] = await Promise.all(['a', 'b'].map((word) => session.view(`SELECT '${word}' AS word`)));
      const fitter = new Fitter({ session, fields, seed: 0, scratch: () => '' }, first);
      const indexer = sdk.stringIndexer({ inputCol: 'word', outputCol: 'index', handleInvalid: 'keep' });
      const fitted = await fitter.with(check([indexer], fields), async (live) => {
        expect(await session.query(`SELECT index FROM ${await live.transform(first)}`)).toEqual([[0]]);
        return live;
      });
      await expect(fitted.transform(second)).rejects.toThrow(/^Spark: /);
    });
  });

  test('Ctrl-C stops the job on the cluster, and removes its scratch files', async () => {
    const folder = freshFolder(cluster());
    const scratch = join(folder, 'scratch');
    const started = join(folder, 'started');
    // Each task makes a file as it starts, and then takes its executor for longer than the test may run.
    writeFileSync(join(folder, 'seed'), '');
    const touch = `reflect('org.apache.hadoop.fs.FileUtil', 'symLink', '${folder}/seed', concat('${started}', id))`;
    await sql(
      cluster(),
      `CREATE OR REPLACE VIEW endless AS SELECT id, id % 2 AS y FROM range(0, 2, 1, 2) WHERE concat(${touch}, reflect('java.lang.Thread', 'sleep', 900000L + id)) != ''`,
    );
    const { child, done } = autopipe(folder, [
      'train',
      'table:endless',
      '--target',
      'y',
      '--engine',
      cluster().engine,
      '--scratch',
      scratch,
    ]);
    await vi.waitFor(() => expect([0, 1].map((id) => existsSync(`${started}${id}`))).toEqual([true, true]), {
      timeout: 200_000,
      interval: 100,
    });
    expect(readdirSync(scratch)).toHaveLength(1);
    child.kill('SIGINT');
    expect(await done).toMatchObject({ code: 130, stderr: expect.stringContaining('Stopped.') });
    expect(readdirSync(scratch)).toEqual([]);
    expect(await sql(cluster(), 'SELECT sum(id) FROM range(0, 4, 1, 2)')).toEqual([[6]]);
  });

  test('TLS needs a trusted certificate, and the token can come from the environment', async () => {
    const folder = freshFolder(cluster());
    const [key, cert] = ['key.pem', 'cert.pem'].map((name) => join(folder, name));
    const subject = ['-subj', '/CN=localhost', '-addext', 'subjectAltName=DNS:localhost'];
    execFileSync(
      'openssl',
      ['req', '-x509', '-newkey', 'rsa:2048', '-nodes', '-days', '1', '-keyout', key, '-out', cert, ...subject],
      { stdio: 'ignore' },
    );
    const proxy = await startProxy(cluster().port, { key: readFileSync(key), cert: readFileSync(cert) });
    onTestFinished(() => proxy.close());
    const args = [
      'profile',
      await stored(cluster(), 'few.parquet', trips(5).select('price')),
      '--json',
      '--engine',
      `sc://localhost:${proxy.port}/;use_ssl=true`,
    ];
    const env = { SPARK_CONNECT_AUTHENTICATE_TOKEN: TOKEN, GRPC_DEFAULT_SSL_ROOTS_FILE_PATH: undefined };
    const [trusting, wary] = await Promise.all([
      autopipe(folder, args, { ...env, NODE_EXTRA_CA_CERTS: cert }).done,
      autopipe(folder, args, env).done,
    ]);
    expect(trusting).toMatchObject({ code: 0, stderr: '' });
    expect(JSON.parse(trusting.stdout).rows).toBe(5);
    expect(wary).toMatchObject({ code: 1, stderr: expect.stringContaining('NODE_EXTRA_CA_CERTS') });
  });

  test("Spark's errors are one readable message", async () => {
    const { engine, port, folder } = cluster();
    const failure = (job: Promise<unknown>): Promise<string> =>
      job.then(String, ({ code, message }: sdk.AutopipeError) => `${code}: ${message}`);
    const frame = trips(30).rename('tip', 'the.tip');
    const path = await stored(cluster(), 'trips.parquet', frame);
    const gappy = sdk.pipeline([
      sdk.vectorAssembler({ inputCols: ['the.tip'], outputCol: 'features', handleInvalid: 'keep' }),
      sdk.linearRegression({ labelCol: 'price' }),
    ]);
    const ragged = join(freshFolder(cluster()), 'ragged.csv');
    writeFileSync(ragged, 'a,b\n1,2\n3,4,5\n');
    const messages = await Promise.all(
      [
        sdk.profileTable(path, { engine: `sc://127.0.0.1:${port}/;token=not-the-token` }),
        sdk.profileTable(path, { engine: `sc://127.0.0.1:${port}` }),
        sdk.profileTable(join(folder, 'nowhere.csv'), { engine }),
        sdk.profileTable('table:nowhere', { engine }),
        sdk.profileTable(ragged, { engine }),
        sdk.fitTable(gappy, path, { engine }),
        sdk.fitTable(gappy, path, { engine, scratch: join(path, 'below-a-file') }),
      ].map(failure),
    );
    expect(messages).toEqual(
      [
        /^service-failed: .* refused the token/,
        /^service-failed: .* wants a token/,
        /^not-found: .*nowhere\.csv/,
        /^not-found: .*nowhere/,
        /^bad-value: .*3,4,5/,
        /^bad-value: .*NaN.*Imputer/,
        /`scratch`/,
      ].map((pattern) => expect.stringMatching(pattern)),
    );
    for (const message of messages) expect(message).not.toMatch(/\n|\bat org\.|Exception|SQLSTATE|the-token|.{700}/);
  });
}
