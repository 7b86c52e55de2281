import { expect, test } from 'vitest';
import { proxyFor } from './proxy.js';

const both = { HTTPS_PROXY: 'secure.test:3128', http_proxy: 'http://plain.test:3128' };

test.each([
  ['https://ml.acme.test', {}, 'secure.test'],
  ['http://ml.acme.test', {}, 'plain.test'],
  ['https://ml.acme.test', { https_proxy: 'http://lower.test' }, 'lower.test'],
  ['https://ml.acme.test', { NO_PROXY: 'other.test, .ACME.test' }, undefined],
  ['https://ml.acme.test', { no_proxy: 'acme.test:443' }, undefined],
  ['https://ml.acme.test', { NO_PROXY: 'acme.test:8443,cme.test' }, 'secure.test'],
  ['https://ml.acme.test', { NO_PROXY: '*' }, undefined],
  ['https://192.0.2.7', { NO_PROXY: '192.0.2.0/24' }, undefined],
  ['https://192.0.2.7', { NO_PROXY: '192.0.2.128/25,192.0.2.0/99' }, 'secure.test'],
  ['https://[2001:db8::1]', { NO_PROXY: '2001:db8::/32' }, undefined],
  ['http://localhost:5000', {}, undefined],
  ['https://localhost:5000', { HTTPS_PROXY: 'http://127.0.0.1:3128' }, '127.0.0.1'],
])('%s with %j goes through %s', (url, env, host) => {
  expect(proxyFor(new URL(url), { ...both, ...env })?.hostname).toBe(host);
});

test('a proxy of another kind is refused, without its password', () => {
  expect(() => proxyFor(new URL('https://ml.acme.test'), { HTTPS_PROXY: 'socks5://me:pw@proxy.test' })).toThrow(
    /^HTTPS_PROXY must be the http:\/\/ or https:\/\/ address of a proxy\.$/,
  );
});
