// Links the built command and every package into one script, and has V8 compile it. bin/linked.js loads the two.
// A package in the script still runs only when it is first imported.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { build } from 'esbuild';
import { thirdPartyLicences } from '../../packages/core/licences.js';
import { SCRIPT } from './bin/linked.js';

const packages = resolve('../../packages');

/** What few jobs need, or reads files of its own, loads from where it is installed. */
const LEFT_OUT = [
  '@autopipe/(?:report|server|spark-connect)',
  '@aws-sdk/.*',
  '@platformatic/kafka',
  'apache-arrow',
  'avsc',
  'node-sqlite3-wasm',
  'pg',
  'undici',
  'yaml',
];
/** A file that esbuild.config.js wrote. */
const OUR_FILE = /^(?!.*node_modules).*[\\/]dist[\\/][^\\/]+\.js$/;

const manifestIn = (folder) => JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
const ownerOf = (file) => manifestIn(dirname(dirname(file))).name;

function entrySource() {
  const folders = readdirSync(packages).map((name) => join(packages, name));
  const loaders = folders.flatMap((folder) => {
    const { name, imports } = manifestIn(folder);
    return imports?.['#tasks'] ? `'${name}': () => import(${JSON.stringify(join(folder, imports['#tasks']))})` : [];
  });
  return `
    import { serveTasks, startWorkersFrom } from ${JSON.stringify(join(packages, 'core/dist/linked-node.js'))};
    const tasks = { ${loaders.join(', ')} };
    startWorkersFrom(workerFile);
    export const loadCommand = () => import('./dist/main.js');
    export const serve = () => serveTasks((from) => tasks[from]());`;
}

/** In the script a package has no URL. Its name stands for that, and `requireOf` finds its files. */
function withoutUrls({ path }) {
  const owner = JSON.stringify(ownerOf(path));
  const contents = readFileSync(path, 'utf8')
    .replace(/createRequire\d*\(import\.meta\.url\)(?=\(\s*")/g, 'require')
    .replace(/createRequire\d*\(import\.meta\.url\)/g, `requireOf(${owner})`)
    .replaceAll('import.meta.url', owner);
  return { contents };
}

const linking = {
  name: 'linking',
  setup(plugin) {
    plugin.onLoad({ filter: /\.js$/, namespace: 'file' }, (file) =>
      OUR_FILE.test(file.path) ? withoutUrls(file) : undefined,
    );
    plugin.onResolve({ filter: new RegExp(`^(?:${LEFT_OUT.join('|')})$`) }, ({ path, importer }) => ({
      path: `requireOf('${ownerOf(importer)}')('${path}')`,
      namespace: 'left-out',
    }));
    plugin.onLoad({ filter: /./, namespace: 'left-out' }, ({ path }) => ({ contents: `module.exports = ${path};` }));
  },
};

/** esbuild leaves other characters in regular expressions and comments. Text without any is far quicker to read. */
const asAscii = (code) =>
  code.replace(/[\u0080-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);

/** Those of the libraries that are linked here, and of those that the packages had already built in. */
function licencesOf(metafile) {
  const inherited = readdirSync(packages).map((name) => join(packages, name, 'dist', 'THIRD-PARTY-LICENSES.txt'));
  const texts = inherited.filter(existsSync).map((file) => readFileSync(file, 'utf8'));
  return [thirdPartyLicences(metafile), ...texts].join('\n\n');
}

const { outputFiles, metafile } = await build({
  stdin: { contents: entrySource(), resolveDir: '.' },
  bundle: true,
  format: 'iife',
  globalName: 'linked',
  platform: 'node',
  target: 'es2023',
  // `asAscii` would change what `String.raw` gives, so templates become plain strings.
  supported: { 'dynamic-import': false, 'template-literal': false },
  banner: { js: '(function (require, requireOf, workerFile) { "use strict";' },
  footer: { js: 'return linked; })' },
  minifyWhitespace: true,
  lineLimit: 200,
  metafile: true,
  write: false,
  logLevel: 'error',
  plugins: [linking],
});

const script = asAscii(outputFiles[0].text);
const hash = createHash('sha256').update(script).digest('hex').slice(0, 16);
for (const name of readdirSync('dist')) if (name.endsWith('.cache')) rmSync(join('dist', name));
writeFileSync(SCRIPT, `// ${hash}\n${script}`);
writeFileSync('dist/linked.LICENSES.txt', licencesOf(metafile));

// These runs must not reach the user's tracking or lineage server.
const { SystemRoot, TEMP, TMPDIR } = process.env;
const env = { SystemRoot, TEMP, TMPDIR, OPENLINEAGE_DISABLED: 'true' };
execFileSync(process.execPath, ['precompile.js'], { env, stdio: 'pipe' });
