import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { eventually } from '../tools/command.js';
import { python } from '../tools/processes.js';
import { startRegistry } from './registry.fixture.js';
import { rideId, rides } from './scorers.fixture.js';

/** Records that Confluent's serializers wrote, scored, and read back by its deserializers. */
export async function schemaCases({ kafka, model, stream }, scoreAll) {
  const registry = await startRegistry();
  afterAll(registry.stop);
  const confluent = async (...args) =>
    JSON.parse(await python('confluent', [join(import.meta.dirname, 'confluent.py'), registry.url, ...args]));
  const bytes = (text) => Buffer.from(text, 'base64');
  const message = ({ value, headers }) => ({
    value: bytes(value),
    headers: Object.fromEntries(Object.entries(headers).map(([name, content]) => [name, bytes(content)])),
  });
  const written = await confluent('write');
  const avro = written.avro.map(message);
  const schemaRegistry = { url: registry.url, username: 'key', password: 'secret' };
  const predicted = (at, hour = at) =>
    model.predict({ city: ['FR', 'DE'][at % 2], distanceKm: 7.25 + at, hour }).prediction;

  async function scored(name, messages, options = {}, more = {}) {
    await kafka.create(name);
    await kafka.write(name, messages);
    await scoreAll(name, { ...options, schemaRegistry: { ...schemaRegistry, ...more } });
    return kafka.read(`${name}.out`);
  }

  test('each output is in the format of its record or the one asked for, with every value as it came', async () => {
    const json = written.json.map(message);
    const outputs = {
      avro: await scored('avro', avro),
      passed: await scored('avro-passed', avro, { pass: ['home', 'absent one'], outputField: 'price' }),
      json: await scored('json', json),
      closed: await scored('json-passed', json, { pass: ['city'] }),
      fromPlain: await scored('plain', rides(1), { pass: ['rideId'] }, { outputFormat: 'avro' }),
    };
    expect(outputs.avro.map(({ headers }) => headers)).toEqual([{}, {}, {}]);
    const values = Object.entries(outputs).map(([name, all]) => [name, all.map((one) => one.bytes.toString('base64'))]);
    const read = await confluent('read', JSON.stringify(Object.fromEntries(values)));
    expect(read.avro.map(({ prediction }) => prediction)).toEqual([predicted(0), predicted(1, null), predicted(2)]);
    expect(read.avro[1]).toEqual({
      rideId: rideId(1),
      city: "'DE'",
      home: "'DE'",
      distanceKm: "Decimal('8.25')",
      hour: 'None',
      day: 'datetime.date(1969, 12, 31)',
      at: 'datetime.datetime(1969, 12, 31, 23, 59, 59, 251, tzinfo=datetime.timezone.utc)',
      stops: "[{'zip': '0123'}]",
      fees: "{'toll': -1.5}",
      prediction: predicted(1, null),
    });
    expect(read.passed[1]).toEqual({ home: "'DE'", absent_x20_one: 'None', price: predicted(1, null) });
    expect(read.json[2]).toEqual({
      rideId: rideId(2),
      city: "'FR'",
      distanceKm: 9.25,
      hour: '2',
      prediction: predicted(2),
    });
    expect(read.closed[0]).toEqual({ city: "'FR'", prediction: predicted(0) });
    expect(read.fromPlain).toEqual([{ rideId: rideId(0), prediction: expect.any(Number) }]);
    expect(registry.schemas.filter(({ subject }) => subject === 'avro.out-value')).toHaveLength(1);
  });

  test('Avro becomes JSON with ISO dates, and what cannot be read is a dead letter', async () => {
    const cut = { value: avro[0].value.subarray(0, -3) };
    const unknown = { value: Buffer.from([0, 0, 0, 9, 9, 1]) };
    const [{ value }] = await scored('avro-json', [avro[1], cut, unknown], {}, { outputFormat: 'json' });
    expect(value).toBe(
      `{"rideId":${rideId(1)},"city":"DE","home":"DE","distanceKm":8.25,"hour":null,"day":"1969-12-31","at":"1969-12-31T23:59:59.000251Z","stops":[{"zip":"0123"}],"fees":{"toll":-1.5},"prediction":${predicted(1, null)}}`,
    );
    const letters = await kafka.read('avro-json.out.dead-letter');
    expect(letters.map(({ headers }) => headers['autopipe.error'])).toEqual(['bad-avro', 'unknown-schema']);
    expect(letters[0].bytes).toEqual(cut.value);
  });

  test('a registry that is not named, refuses the login or is down costs no record', async () => {
    await kafka.create('unnamed');
    await kafka.write('unnamed', avro);
    const run = (flags, env = {}) => stream('unnamed', ['--stop-at-end', ...flags], env);
    expect(await run([]).done).toMatchObject({ code: 1, stderr: expect.stringContaining('--schema-registry') });
    const named = ['--schema-registry', registry.url];
    expect(await run(named).done).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('SCHEMA_REGISTRY_PASSWORD'),
    });
    Object.assign(registry.fault, { status: 503, met: 0 });
    const waiting = run(named, { SCHEMA_REGISTRY_USERNAME: 'key', SCHEMA_REGISTRY_PASSWORD: 'secret' });
    await eventually(() => registry.fault.met > 1);
    registry.fault.status = undefined;
    expect(JSON.parse((await waiting.done).stdout)).toEqual({ scored: 3, rejected: 0, skipped: 0 });
    expect(await kafka.end('unnamed.out.dead-letter')).toBe(0);
  });
}
