import { AutopipeError, messageOf } from './errors.js';
import { version } from './version.js';

/** The codes of ES modules and of CommonJS. */
const NOT_FOUND = new Set(['ERR_MODULE_NOT_FOUND', 'MODULE_NOT_FOUND']);

const installable = (name: string, range?: string): string =>
  name.startsWith('@autopipe/')
    ? `PATH/TO/CHECKOUT/dist/tarballs/${name.slice(1).replace('/', '-')}-${version}.tgz`
    : `${name}@${range ?? 'latest'}`;

/**
 * For `import(name).catch(…)`: says what to install when an optional package is absent. A bundler leaves such an import
 * alone only when `catch` follows it directly.
 */
export const notInstalled =
  (purpose: string, name: string, range?: string) =>
  (error: unknown): never => {
    const code = (error as { code?: string } | undefined)?.code ?? '';
    if (!NOT_FOUND.has(code) || !messageOf(error).includes(`'${name}'`)) throw error;
    const message = `${purpose} needs the package ${name}, which is not installed. Add it with: npm install ${installable(name, range)}`;
    throw new AutopipeError('not-installed', message, {}, { cause: error });
  };
