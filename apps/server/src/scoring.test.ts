import { Frame, linearRegression, pipeline, stringIndexer, train, vectorAssembler } from '@autopipe/sdk';
import { Validator } from '@seriousme/openapi-schema-validator';
import { describe, expect, test } from 'vitest';
import { fares, lateness, ranged, rides, start } from './server.fixture.js';

const { model, bare } = await fares(3);
const CSV = { 'content-type': 'text/csv' };
const near = (...values) => values.map((value) => expect.closeTo(value, 8));
const two = [
  { city: 'FR', km: 1.5 },
  { city: 'DE', km: 10 },
];

describe('/invocations', () => {
  test("takes each of MLflow's formats", async () => {
    const { post } = await start(model);
    const bodies = [
      [{ dataframe_records: two, params: {} }],
      [
        {
          dataframe_split: {
            columns: ['km', 'extra', 'city'],
            index: [7, 8],
            data: [
              [1.5, 0, 'FR'],
              [10, 0, 'DE'],
            ],
          },
        },
      ],
      [
        {
          dataframe_split: {
            data: [
              ['FR', 1.5],
              ['DE', 10],
            ],
          },
        },
      ],
      [
        {
          dataframe_split: {
            columns: [0, 1],
            data: [
              ['FR', 1.5],
              ['DE', 10],
            ],
          },
        },
      ],
      [{ instances: two }],
      [
        {
          instances: [
            ['FR', 1.5],
            ['DE', 10],
          ],
        },
      ],
      [{ inputs: two }, { 'content-type': 'application/json; charset=UTF-8' }],
      [{ inputs: { km: [1.5, '10'], city: ['FR', 'DE'] } }],
      [`\ufeff${JSON.stringify({ inputs: two })}`],
      ['km,city\n1.5,FR\n10,"DE"\n', CSV],
      ['\ufeff,KM,City\r\n0,1.5,FR\r\n1,10,DE', CSV],
    ];
    for (const [body, headers] of bodies)
      expect((await post('/invocations', body, headers)).body, JSON.stringify(body)).toEqual({
        predictions: near(6, 24),
      });
    expect((await post('/invocations', { inputs: two[0] })).body).toEqual({ predictions: near(6) });
    expect((await post('/invocations', { dataframe_records: [] })).body).toEqual({ predictions: [] });
    expect((await post('/invocations', 'km,city\n', CSV)).body).toEqual({ predictions: [] });
  });

  test('reads a large CSV in order, whatever its quotes, and counts rows from its top', async () => {
    const { post } = await start(model);
    const rows = rides(12_000);
    const predictions = rows.map((row) => model.predict(row).prediction);
    const csv = (noteAt) => `km,city,note\n${rows.map(({ km, city }, at) => `${km},${city},${noteAt(at)}\n`).join('')}`;
    const quoted = '"lines\n1,FR,that look\n2,DE,like ""rows"""';
    for (const body of [csv(() => quoted), csv((at) => (at === 5 ? '6" nail' : quoted))]) {
      expect((await post('/invocations', body, CSV)).body).toEqual({ predictions });
    }
    expect((await post('/invocations', `${csv(() => quoted)}1,FR,a,b\n`, CSV)).body).toMatchObject({ row: 12_001 });
  });

  test('takes bare lists for a model of one vector', async () => {
    const frame = Frame.fromRows(
      [
        [1, 0],
        [0, 1],
        [2, 5],
        [3, 3],
      ].map(([a, b]) => ({ features: [a, b], label: a + 10 * b })),
    );
    const { post } = await start(await pipeline([linearRegression({})]).fit(frame));
    for (const body of [
      { inputs: [[1, 2]] },
      { inputs: { features: [1, 2] } },
      { inputs: { features: [[1, 2]] } },
      { dataframe_split: { data: [[[1, 2]]] } },
    ]) {
      expect((await post('/invocations', body)).body).toEqual({ predictions: near(21) });
    }
  });

  test('keeps 64-bit values exact, and a row that a stage skips in its place', async () => {
    const ids = [2n ** 53n, 2n ** 53n + 1n];
    const frame = Frame.fromRows([0, 0, 1].map((at) => ({ id: ids[at], label: 5 * at })));
    const stages = [
      stringIndexer({ inputCol: 'id', outputCol: 'at', handleInvalid: 'skip' }),
      vectorAssembler({ inputCols: ['at'], outputCol: 'features' }),
      linearRegression({}),
    ];
    const { post } = await start(await pipeline(stages).fit(frame));
    expect((await post('/invocations', `{"inputs":[${ids[1]},7,${ids[0]}]}`)).body).toEqual({
      predictions: [...near(5), null, ...near(0)],
    });
    expect((await post('/predict?contributions', { id: 7 })).body).toEqual({ prediction: null, contributions: null });
  });

  test('says what is wrong, and where', async () => {
    const { post, get } = await start(model);
    const cases = [
      [
        { dataframe_records: [two[0], { city: 'FR', km: 'far' }] },
        { code: 'bad-value', row: 2, field: 'km', message: expect.stringMatching(/^Row 2: "km"/) },
      ],
      [
        { instances: [{ city: 'FR', kms: 1 }] },
        { code: 'missing-column', row: 1, field: 'km', message: expect.stringContaining('"kms"') },
      ],
      [{ dataframe_split: { data: [['FR', 1], ['FR']] } }, { row: 2, field: 'km' }],
      [{ dataframe_split: { columns: ['km', 'km'], data: [] } }, { code: 'bad-request' }],
      [{ dataframe_records: [null] }, { code: 'bad-value', row: 1 }],
      [{ inputs: { km: [1, 2], city: ['FR'] } }, { field: 'city' }],
      [two, { code: 'bad-request', message: expect.stringContaining('dataframe_split') }],
      [{ inputs: two, instances: two }, { code: 'bad-request' }],
      ['{"inputs": [', { code: 'bad-json' }],
      ['', { code: 'bad-request' }],
      [Uint8Array.of(0x22, 0xff, 0x22), { code: 'bad-encoding' }],
      ['city,km\nFR,1\nFR,far\n', { code: 'bad-value', row: 2, field: 'km' }, CSV],
      ['FR,1\n', { code: 'missing-column' }, CSV],
      ['city,km\nFR,1\nFR,2,3\n', { code: 'bad-csv', row: 2, message: expect.not.stringMatching(/--|separator/) }, CSV],
      ['city,km\nFR,1\nFR\nFR,2\n', { code: 'bad-csv' }, CSV],
    ];
    for (const [body, failure, headers] of cases) {
      expect(await post('/invocations', body, headers), JSON.stringify(body)).toMatchObject({
        status: 400,
        body: { error_code: 'BAD_REQUEST', ...failure },
      });
    }
    for (const headers of [
      { 'content-type': 'text/plain' },
      { 'content-type': 'text/csv; charset=latin1' },
      { 'content-encoding': 'gzip' },
    ]) {
      expect((await post('/invocations', '{}', headers)).status).toBe(415);
    }
    expect([(await get('/invocations')).status, (await get('/nowhere')).status, (await get('/%zz')).status]).toEqual([
      405, 404, 400,
    ]);
    expect((await get('/drift')).body.rows).toBe(0);
  });
});

describe('/predict', () => {
  test('answers one record with one, and a list with a list', async () => {
    const { post } = await start(model);
    expect((await post('/predict', two[0])).body).toEqual({ prediction: near(6)[0] });
    const many = rides(5000);
    expect((await post('/predict', many)).body).toEqual({ predictions: many.map((row) => model.predict(row)) });
  });

  test('gives contributions: for a linear model, the slope times the distance from the mean', async () => {
    const { post } = await start(model);
    const { predictions } = (await post('/predict?contributions=true', rides(100))).body;
    const [base] = near(3 + 2 * 20 + 1 / 3);
    rides(100).forEach(({ city, km }, at) => {
      const [raw, ofKm, ofCity] = near(predictions[at].prediction, 2 * (km - 20), Number(city === 'DE') - 1 / 3);
      expect(predictions[at].contributions).toEqual({ scale: 'value', base, raw, columns: { km: ofKm, city: ofCity } });
    });
  });

  test('explains the values inside a nested object, as it scores them', async () => {
    const rows = rides(200).map(({ km }) => ({ trip: { km }, price: 3 + 2 * km }));
    const { post } = await start(
      (await train(rows, { target: 'price', task: 'regression', model: 'tree', folds: 0 })).model,
    );
    const { predictions } = (await post('/predict?contributions=true', [{ trip: { km: 2 } }, { trip: { km: 38 } }]))
      .body;
    expect(predictions[1].prediction - predictions[0].prediction).toBeGreaterThan(60);
    for (const { prediction, contributions } of predictions) expect(contributions.raw).toBeCloseTo(prediction, 6);
  });

  test('gives probabilities, and explains the class that is asked for', async () => {
    const { post } = await start((await lateness()).model);
    const { prediction, probabilities, contributions } = (await post('/predict?class=0', { city: 'FR', km: 24 })).body;
    expect(prediction).toBe(1);
    expect(contributions).toMatchObject({
      class: '0',
      scale: 'logOdds',
      raw: near(Math.log(probabilities[0] / probabilities[1]))[0],
    });
    for (const query of ['class=2', 'contributions=maybe'])
      expect((await post(`/predict?${query}`, two[0])).body.code).toBe('bad-param');
  });

  test('takes an absent field as missing only when told to', async () => {
    const { post } = await start(model, { absent: 'missing' });
    expect((await post('/predict', { km: 1 })).body).toEqual(model.predict({ km: 1, city: null }));
  });
});

describe('ranges', () => {
  test('come with both routes when asked for, and are those of the model', async () => {
    const withRanges = await ranged();
    const { post } = await start(withRanges);
    const rows = rides(2);
    const predictions = rows.map((row) => withRanges.predict(row, { interval: 0.8 }));
    expect(predictions[0].prediction_high - predictions[0].prediction_low).toBeGreaterThan(5);
    for (const [route, body] of [
      ['/predict?interval=0.8', rows],
      ['/invocations?interval=0.8', { inputs: rows }],
      ['/invocations', { inputs: rows, params: { interval: 0.8 } }],
    ]) {
      expect((await post(route, body)).body).toEqual({ predictions });
    }
    expect((await post('/predict', rows[0])).body).toEqual({ prediction: predictions[0].prediction });
    expect((await (await start(withRanges, { interval: 0.8 })).post('/predict', rows)).body).toEqual({ predictions });
    for (const level of ['90', 'wide', '', '0.8&interval=0.9']) {
      expect((await post(`/predict?interval=${level}`, [])).body).toMatchObject({
        code: 'bad-param',
        message: expect.stringMatching(/^\?interval /),
      });
    }
  });

  test('are refused by a model that has none, in the words of a request', async () => {
    const { post } = await start(model);
    const { body } = await post('/predict?interval=0.9', two);
    expect(body).toMatchObject({ code: 'no-interval', message: expect.stringContaining('Leave out ?interval') });
    expect((await post('/predict', { city: 'FR', km: 'far' })).body.message).toContain(
      "server's setting unparsed=missing",
    );
    await expect(start(model, { interval: 0.9 })).rejects.toMatchObject({ code: 'no-interval' });
  });
});

test('/model describes the inputs, also with no baseline', async () => {
  const own = await start(model);
  const imported = await start(bare);
  expect((await own.get('/model')).body).toMatchObject({
    task: 'regression',
    drift: true,
    inputs: [
      { name: 'city', type: 'string', levels: ['FR', 'DE'], example: 'FR' },
      { name: 'km', type: 'double', example: 20 },
    ],
    limits: { maxBodyBytes: 16_777_216, maxRows: 100_000, timeoutSeconds: 30 },
  });
  expect((await imported.get('/model')).body).toMatchObject({
    drift: false,
    inputs: [{ levels: ['FR', 'DE'] }, { example: 0 }],
  });
  expect(await imported.get('/drift')).toMatchObject({ status: 404, body: { code: 'no-baseline' } });
  expect((await imported.get('/metrics')).body).not.toMatch(/^autopipe_drifted/m);
});

test('the OpenAPI document is valid, and its examples are accepted', async () => {
  const authorization = { authorization: 'Bearer secret' };
  for (const each of [model, (await lateness()).model, await ranged()]) {
    const { get, post } = await start(each, { token: 'secret' });
    const { body: document } = await get('/openapi.json', authorization);
    expect(await new Validator().validate(document)).toEqual({ valid: true });
    expect(document.components.schemas.Record).toMatchObject({
      required: ['city', 'km'],
      properties: { km: { type: [expect.stringMatching(/number|integer/), 'null'] } },
    });
    for (const [route, item] of Object.entries(document.paths)) {
      const example = item.post?.requestBody.content['application/json'].example;
      expect((await (example ? post(route, example, authorization) : get(route, authorization))).status).toBe(200);
    }
  }
});
