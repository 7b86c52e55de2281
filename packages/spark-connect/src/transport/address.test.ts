import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseAddress } from './address.js';

const parse = (engine, env = {}) => parseAddress(engine, env);

test("a connection string has Spark's defaults, and other keys become headers", () => {
  expect(parse('sc://spark.example')).toMatchObject({ authority: 'spark.example:15002', tls: false, token: undefined });
  expect(parse('sc://[::1]:443/;user_id=ann;use_ssl=TRUE;X-Cluster=a%3Bb;')).toMatchObject({
    authority: '[::1]:443',
    tls: true,
    userId: 'ann',
    headers: [['x-cluster', 'a;b']],
  });
});

test('a token never leaves the machine without TLS', () => {
  expect(parse('sc://spark.example/;token=abc==')).toMatchObject({ token: 'abc==', tls: true });
  expect(parse('sc://127.0.0.1.example', { SPARK_CONNECT_AUTHENTICATE_TOKEN: 'abc' })).toMatchObject({
    token: 'abc',
    tls: true,
  });
  expect(parse('sc://localhost/;token=abc').tls).toBe(false);
  expect(() => parse('sc://spark.example/;token=abc;use_ssl=false')).toThrow('without TLS');
});

test.each([
  'spark://host:7077',
  'sc://',
  'sc://host:70000',
  'sc://host/path',
  'sc://SECRET@host',
  'sc://host/?token=SECRET',
  'sc://host/;SECRET',
  'sc://host/;token=SECRET%',
  'sc://host/;token=SECRET%0A',
  'sc://host/;use_ssl=SECRET',
  'sc://host/;session_id=SECRET',
  'sc://host/;grpc_max_message_size=SECRET',
  'sc://host/;key-bin=SECRET',
])('%s is refused without being repeated', (engine) => {
  expect(() => parse(engine)).toThrow(
    expect.objectContaining({ code: 'bad-param', message: expect.not.stringContaining('SECRET') }),
  );
});

test('any printable token survives percent-encoding', () => {
  fc.assert(
    fc.property(fc.string({ minLength: 1 }), (token) => {
      expect(parse(`sc://host/;token=${encodeURIComponent(token)};a=b`).token).toBe(token);
    }),
    { seed: 1 },
  );
});
