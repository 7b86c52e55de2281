// Builds `@autopipe/sdk/score` as one file with no imports, from the packages' sources, less what only training uses.
// A bundler cannot drop a method from a stage's definition, so those are taken out here, and it drops what they called.
import { readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { build } from 'esbuild';
import ts from 'typescript';
import { thirdPartyLicences } from '../core/licences.js';

const packages = join(import.meta.dirname, '..');

/** Members that are taken out of a stage's definition, and those that are taken out wherever they are. */
const ONLY_FOR_FITTING = new Set(['summary', 'fit', 'transformTraining', 'resample']);
const NOT_FOR_SCORING = new Set(['learned', 'importances', 'contributions', 'toBytes']);
/** Functions whose only use for a sentence is to describe a param in the reference. */
const DESCRIBING = new Set(['column', 'columns', 'handleInvalid', 'pairParams']);

const nameCalled = (node) =>
  ts.isCallExpression(node) ? (node.expression.name ?? node.expression).escapedText : undefined;

function isNeedless(node) {
  if (!ts.isObjectLiteralElement(node) || ts.isSpreadAssignment(node)) return false;
  const name = node.name.text;
  return NOT_FOR_SCORING.has(name) || (ONLY_FOR_FITTING.has(name) && nameCalled(node.parent.parent) === 'defineStage');
}

const isDescription = (node) =>
  ts.isStringLiteral(node) &&
  node.text.endsWith('.') &&
  DESCRIBING.has(nameCalled(node.parent)) &&
  ts.isIdentifier(node.parent.expression);

function withoutTraining(context) {
  const visit = (node) => {
    if (isNeedless(node)) return undefined;
    if (isDescription(node)) return ts.factory.createStringLiteral('');
    if (nameCalled(node) === 'describe' && ts.isPropertyAccessExpression(node.expression))
      return visit(node.expression.expression);
    return ts.visitEachChild(node, visit, context);
  };
  return visit;
}

function transformed(path, transformer) {
  const file = ts.createSourceFile(path, readFileSync(path, 'utf8'), ts.ScriptTarget.Latest, true);
  const [result] = ts.transform(file, [transformer]).transformed;
  return { contents: ts.createPrinter().printFile(result), loader: 'ts' };
}

function load({ path }) {
  const hasAny = /defineStage|\.describe\(|\bcolumns?\('|learned|importances|contributions|toBytes/;
  return hasAny.test(readFileSync(path, 'utf8')) ? transformed(path, withoutTraining) : undefined;
}

/** Zod's string schema has a method for each format, such as `email`, and each brings its parser. No stage uses one. */
function withoutStringFormats(context) {
  const isFormat = (node) => ts.isMethodDeclaration(node) && node.parent.parent.arguments?.[0].text === 'ZodString';
  const visit = (node) => (isFormat(node) ? undefined : ts.visitEachChild(node, visit, context));
  return visit;
}

/** For modules that are linked in and never called: Zod's JSON Schema, and the guessing of types for rows to train on. */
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
    plugin.onLoad({ filter: /(?:to-json-schema|json-schema-processors)\.js$|rows.text\.ts$/ }, emptied);
    plugin.onLoad({ filter: /zod.v4.classic.schemas\.js$/ }, ({ path }) => transformed(path, withoutStringFormats));
    plugin.onLoad({ filter: /\.ts$/ }, load);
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
