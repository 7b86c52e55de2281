// Builds `@autopipe/sdk/score` as one file with no imports, from the packages' sources, less what only training uses.
// A bundler cannot drop a method from a stage's definition, so those are taken out here, and it drops what they called.
import { readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { build } from 'esbuild';
import ts from 'typescript';
import { thirdPartyLicences } from '../core/licences.js';

const packages = join(import.meta.dirname, '..');
const NOT_FOR_SCORING = new Set([
  'summary',
  'fit',
  'transformTraining',
  'resample',
  'learned',
  'importances',
  'contributions',
]);

const isCallOf = (node, name) =>
  ts.isCallExpression(node) && (node.expression.name ?? node.expression).escapedText === name;

function withoutTraining(context) {
  const visit = (node) => {
    if (isCallOf(node, 'describe') && ts.isPropertyAccessExpression(node.expression))
      return visit(node.expression.expression);
    const isInDefinition = ts.isObjectLiteralElement(node) && isCallOf(node.parent.parent, 'defineStage');
    return isInDefinition && NOT_FOR_SCORING.has(node.name?.text) ? undefined : ts.visitEachChild(node, visit, context);
  };
  return visit;
}

function load({ path }) {
  const text = readFileSync(path, 'utf8');
  if (!/defineStage|\.describe\(/.test(text)) return undefined;
  const file = ts.createSourceFile(path, text, ts.ScriptTarget.Latest, true);
  const [stripped] = ts.transform(file, [withoutTraining]).transformed;
  return { contents: ts.createPrinter().printFile(stripped), loader: 'ts' };
}

/** Every Zod schema links to the code that turns it into JSON Schema, which scoring never asks for. */
function emptied({ path }) {
  const names = [...readFileSync(path, 'utf8').matchAll(/^export (?:const|function) (\w+)/gm)].map(([, name]) => name);
  return { contents: names.map((name) => `export const ${name} = () => {};`).join('\n') };
}

/** The source of what a manifest's `exports` or `imports` give a browser. */
function sourceOf(folder, field, key) {
  const target = JSON.parse(readFileSync(join(packages, folder, 'package.json'), 'utf8'))[field][key];
  return { path: join(packages, folder, 'src', `${basename(target.default ?? target, '.js')}.ts`), sideEffects: false };
}

const fromSources = {
  name: 'sources',
  setup(plugin) {
    plugin.onResolve({ filter: /^@autopipe\// }, ({ path }) => {
      const [, folder, ...rest] = path.split('/');
      return sourceOf(folder, 'exports', ['.', ...rest].join('/'));
    });
    plugin.onResolve({ filter: /^#/ }, ({ path, importer }) =>
      sourceOf(importer.slice(packages.length + 1).split(/[\\/]/)[0], 'imports', path),
    );
    plugin.onLoad({ filter: /\.ts$/ }, load);
    plugin.onLoad({ filter: /(?:to-json-schema|json-schema-processors)\.js$/ }, emptied);
  },
};

const { outputFiles, metafile } = await build({
  entryPoints: ['src/score.ts'],
  bundle: true,
  format: 'esm',
  platform: 'browser',
  target: 'es2023',
  minify: true,
  // An import that only a removed method used must go with it.
  tsconfigRaw: { compilerOptions: { verbatimModuleSyntax: false } },
  metafile: true,
  write: false,
  logLevel: 'error',
  plugins: [fromSources],
});
writeFileSync('dist/score.min.js', outputFiles[0].contents);
writeFileSync('dist/score.LICENSES.txt', thirdPartyLicences(metafile));
