// Builds the package in the working directory: its AssemblyScript kernels, then its JavaScript.
// Each entry point is bundled into few files, because Node's start-up time grows with the number of modules.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { basename, dirname, join } from 'node:path';
import { build } from 'esbuild';
import { thirdPartyLicences } from './packages/core/licences.js';

const manifest = JSON.parse(readFileSync('package.json', 'utf8'));

function replaceFile(path, contents) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(`${path}.${process.pid}.tmp`, contents);
  renameSync(`${path}.${process.pid}.tmp`, path);
}

async function compileKernel(entry, shared) {
  const asc = await import('assemblyscript/asc');
  const flags = ['-O3', '--noAssert', '--runtime', 'stub', '--importMemory', '--noExportMemory', '--enable', 'simd'];
  const threads = shared ? ['--enable', 'threads', '--sharedMemory', '--maximumMemory', '65536'] : [];
  let binary;
  const { error, stderr } = await asc.main([entry, '--outFile', 'kernel.wasm', ...flags, ...threads], {
    writeFile: (_name, contents) => void (binary = contents),
  });
  if (error) throw new Error(`${entry}: ${error.message}\n${stderr.toString()}`);
  return Buffer.from(binary).toString('base64');
}

/** `assembly/NAME/index.ts` becomes `src/generated/NAME.ts`, once for plain memory and once for shared memory. */
async function buildKernel(name) {
  const folder = join('assembly', name);
  const hash = createHash('sha256').update(compileKernel.toString());
  for (const file of readdirSync(folder).sort()) hash.update(readFileSync(join(folder, file)));
  const stamp = `// Generated from ${folder} (${hash.digest('hex').slice(0, 16)}).\n`;
  const target = join('src', 'generated', `${name}.ts`);
  if (existsSync(target) && readFileSync(target, 'utf8').startsWith(stamp)) return;
  const entry = join(folder, 'index.ts');
  const [plain, shared] = [await compileKernel(entry, false), await compileKernel(entry, true)];
  replaceFile(target, `${stamp}export const plain: string = '${plain}';\nexport const shared: string = '${shared}';\n`);
}

for (const name of existsSync('assembly') ? readdirSync('assembly') : []) await buildKernel(name);

// Every `./dist/NAME.js` that the manifest's `exports` or `imports` mention is built from `src/NAME.ts`.
const targets = JSON.stringify([manifest.exports, manifest.imports]).matchAll(/\.\/dist\/([\w-]+)\.js/g);
const entryPoints = [...new Set([...targets].map(([, name]) => `src/${name}.ts`))];
const options = {
  outdir: 'dist',
  bundle: true,
  format: 'esm',
  platform: 'neutral',
  target: 'es2023',
  write: false,
  logLevel: 'error',
};

const redirect = (filter, resolve) => ({
  name: String(filter),
  setup: (plugin) => plugin.onResolve({ filter }, resolve),
});

/** See packages/core/src/zod.ts. */
const ZOD = 'src/zod.ts';
const buildZod = () =>
  build({
    ...options,
    entryPoints: [ZOD],
    minifyWhitespace: true,
    minifySyntax: true,
    banner: { js: `/*! Zod\n${readFileSync('node_modules/zod/LICENSE', 'utf8')}*/` },
  });

/** A library that is only a dev dependency is built into `dist`: only the part in use, and as one file, not hundreds. */
const isInlined = (name) => name in (manifest.devDependencies ?? {}) && !(name in (manifest.peerDependencies ?? {}));
const packageOf = (specifier) => /^(?:@[^/]+\/)?[^/]+/.exec(specifier)[0];

/** Leaves every other package for Node to load. What an inlined library imports is inlined with it. */
const keepPackages = redirect(/^[^./]/, ({ path, importer, kind }) => {
  if (kind === 'entry-point' || isInlined(packageOf(path))) return undefined;
  return importer.includes('node_modules') && !isBuiltin(path) ? undefined : { path, external: true };
});

/** An inlined CommonJS library has no `require` at run time, so it gets Node's own modules by `import`. */
const requiredBuiltins = {
  name: 'required built-in modules',
  setup(plugin) {
    plugin.onResolve({ filter: /^[^./]/ }, ({ path, kind }) =>
      kind === 'require-call' && isBuiltin(path)
        ? { path: path.replace(/^node:/, ''), namespace: 'builtin' }
        : undefined,
    );
    plugin.onLoad({ filter: /./, namespace: 'builtin' }, ({ path }) => ({
      contents: `import builtin from 'node:${path}'; module.exports = builtin;`,
    }));
  },
};

const NEW_BUFFER =
  "((given, encoding) => typeof given === 'number' ? Buffer.alloc(given) : Buffer.from(given, encoding))(";

/**
 * parquetjs-lite assigns to names that it never declares, which no ES module may. It also calls `new Buffer`, of which
 * Node warns outside `node_modules`.
 */
const modernParquetjs = {
  name: 'modern parquetjs-lite',
  setup: (plugin) =>
    plugin.onLoad({ filter: /node_modules.(?:parquetjs-lite|node-int64)\b.*\.js$/ }, ({ path }) => ({
      contents: readFileSync(path, 'utf8')
        .replace(/^(?=\w+ = module\.exports\.)/gm, 'var ')
        .replaceAll('new Buffer(', NEW_BUFFER),
    })),
};

const { outputFiles, metafile } = await build({
  ...options,
  entryPoints: entryPoints.filter((entry) => entry !== ZOD),
  splitting: true,
  metafile: true,
  mainFields: ['module', 'main'],
  conditions: ['node'],
  plugins: [
    redirect(/^zod$/, () => ({ path: '@autopipe/core/zod', external: true })),
    requiredBuiltins,
    modernParquetjs,
    keepPackages,
  ],
});
const licences = thirdPartyLicences(metafile);
if (licences) replaceFile('dist/THIRD-PARTY-LICENSES.txt', licences);
if (entryPoints.includes(ZOD)) outputFiles.push(...(await buildZod()).outputFiles);
for (const file of outputFiles) replaceFile(file.path, file.contents);
const current = new Set(outputFiles.map((file) => basename(file.path)));
for (const name of readdirSync('dist')) if (name.endsWith('.js') && !current.has(name)) rmSync(join('dist', name));
