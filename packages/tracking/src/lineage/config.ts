// OpenLineage's usual settings, found and merged as its Python client does.
import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join } from 'node:path';

/** One level of the settings. Variables give keys in lower case and files in any, so they are looked up in neither. */
export type Section = Readonly<Record<string, unknown>>;

const PREFIX = 'OPENLINEAGE__';

const isSection = (value: unknown): value is Section =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

const plainKey = (key: string): string => key.toLowerCase().replaceAll('_', '');

/** `setting(auth, 'apiKey')` also finds `api_key`. */
export const setting = (section: Section, key: string): unknown =>
  Object.entries(section).findLast(([name]) => plainKey(name) === plainKey(key))?.[1];

export function sectionOf(section: Section, key: string): Section {
  const value = setting(section, key);
  return isSection(value) ? value : {};
}

/** A list of sections, which variables can only write as a section of them. */
export function sectionsOf(section: Section, key: string): Section[] {
  const value = setting(section, key);
  return typeof value === 'object' && value !== null ? Object.values(value).filter(isSection) : [];
}

const asText = (value: unknown): string => (typeof value === 'string' ? value : JSON.stringify(value));

export function textOf(section: Section, key: string): string | undefined {
  const value = setting(section, key) ?? '';
  return value === '' ? undefined : asText(value);
}

export const textsOf = (section: Section, key: string): Record<string, string> =>
  Object.fromEntries(Object.entries(sectionOf(section, key)).map(([name, value]) => [name, asText(value)]));

function merged(under: Section, over: Section): Section {
  const entries = Object.entries(over).map(([key, value]): [string, unknown] => {
    const earlier = under[key];
    return [key, isSection(earlier) && isSection(value) ? merged(earlier, value) : value];
  });
  return { ...under, ...Object.fromEntries(entries) };
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

/** `OPENLINEAGE__TRANSPORT__URL` is `transport.url`. */
function fromVariables(env: NodeJS.ProcessEnv): Section {
  let config: Section = {};
  for (const name of Object.keys(env).sort().reverse()) {
    if (!name.startsWith(PREFIX)) continue;
    const keys = name.slice(PREFIX.length).toLowerCase().split('__');
    const nested = keys.reduceRight((value, key) => ({ [key]: value }), parsed(env[name] ?? ''));
    config = merged(config, nested as Section);
  }
  return config;
}

async function fromFile(env: NodeJS.ProcessEnv): Promise<Section> {
  const usual = ['openlineage.yml', join(homedir(), '.openlineage', 'openlineage.yml')];
  const file = env.OPENLINEAGE_CONFIG || usual.find((path) => existsSync(path));
  if (file === undefined) return {};
  const text = await readFile(file, 'utf8');
  const { parseDocument } = await import('yaml');
  const document = parseDocument(text, { version: '1.1' });
  // The parser's own message shows the line, which may hold a key.
  if (document.errors.length > 0) throw new Error(`${file} is not valid YAML`);
  const content: unknown = document.toJS();
  return isSection(content) ? content : {};
}

/** The settings, or `undefined` if lineage is off. The file wins over the variables, and both over `OPENLINEAGE_URL`. */
export async function readConfig(env: NodeJS.ProcessEnv = process.env): Promise<Section | undefined> {
  if (env.OPENLINEAGE_DISABLED?.trim().toLowerCase() === 'true') return undefined;
  const { OPENLINEAGE_URL: url, OPENLINEAGE_ENDPOINT: endpoint, OPENLINEAGE_API_KEY: apiKey } = env;
  const simple = { type: 'http', url, endpoint, auth: apiKey ? { type: 'api_key', apiKey } : {} };
  const config = merged(fromVariables(env), await fromFile(env));
  const transport = sectionOf(config, 'transport');
  if (textOf(transport, 'type') === undefined) return url ? { ...config, transport: simple } : undefined;
  if (!url) return config;
  // A composite transport takes in the one that OPENLINEAGE_URL names.
  return merged({ transport: { transports: { default_http: simple } } }, config);
}

/** Whether the settings' `filters` keep this job's events back. */
export const isFiltered = (config: Section, jobName: string): boolean =>
  sectionsOf(config, 'filters').some((filter) => {
    const regex = textOf(filter, 'regex');
    return regex === undefined ? textOf(filter, 'match') === jobName : new RegExp(`^(?:${regex})`).test(jobName);
  });
