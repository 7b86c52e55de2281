// Which proxy a request goes through, by the variables that curl and Python read.
import { BlockList, isIP } from 'node:net';
import { AutopipeError } from '@autopipe/core';

export type Env = Readonly<Record<string, string | undefined>>;

const variable = (env: Env, name: string): string => env[name.toLowerCase()] || env[name] || '';

const bareHost = ({ hostname }: URL): string => hostname.replace(/^\[|\]$/g, '');

const isLoopback = (url: URL): boolean => /^(?:localhost|127(?:\.\d+){3}|::1)$/.test(bareHost(url));

function isInSubnet(host: string, subnet: string): boolean {
  const [, base = '', bits = ''] = /^(.+)\/(\d{1,3})$/.exec(subnet) ?? [];
  const version = isIP(base);
  if (version === 0 || version !== isIP(host) || Number(bits) > (version === 4 ? 32 : 128)) return false;
  const family = version === 4 ? 'ipv4' : 'ipv6';
  const list = new BlockList();
  list.addSubnet(base, Number(bits), family);
  return list.check(host, family);
}

/** An entry of `NO_PROXY` is `*`, a subnet, or a host with all below it and perhaps a port. */
function isExempt(url: URL, entry: string): boolean {
  const host = bareHost(url);
  if (entry === '*' || isInSubnet(host, entry)) return true;
  const port = url.port || (url.protocol === 'https:' ? '443' : '80');
  const domain = entry.replace(/^\*?\./, '');
  return [host, url.hostname, `${url.hostname}:${port}`].some((name) => name === domain || name.endsWith(`.${domain}`));
}

export function proxyFor(url: URL, env: Env): URL | undefined {
  const name = url.protocol === 'https:' ? 'HTTPS_PROXY' : 'HTTP_PROXY';
  const given = variable(env, name);
  const exemptions = variable(env, 'NO_PROXY')
    .toLowerCase()
    .split(/[\s,]+/)
    .filter(Boolean);
  if (given === '' || exemptions.some((entry) => isExempt(url, entry))) return undefined;
  const address = given.includes('://') ? given : `http://${given}`;
  const proxy = URL.canParse(address) ? new URL(address) : undefined;
  // A proxy on another machine cannot reach this one's loopback.
  if (isLoopback(url) && !(proxy && isLoopback(proxy))) return undefined;
  if (proxy && /^https?:$/.test(proxy.protocol)) return proxy;
  throw new AutopipeError('unsupported', `${name} must be the http:// or https:// address of a proxy.`);
}
