import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import { createNodeResolver, importX } from 'eslint-plugin-import-x';
import globals from 'globals';
import tseslint from 'typescript-eslint';
import { errorCodes, noticeCodes } from './docs/.vitepress/codes.js';

const tests = ['**/*.test.ts', '**/*.fixture.ts'];

/** Each package may import those before it in its layer, and those of the layers before. */
const layers = {
  engine: ['core', 'learn', 'profile', 'tuning', 'auto'],
  adapters: [
    'storage',
    'storage-s3',
    'formats',
    'sql',
    'spark-model',
    'boosters',
    'onnx',
    'tracking',
    'spark-connect',
    'kafka',
    'report',
  ],
  sdk: ['sdk'],
  apps: ['server', 'cli'],
};
const order = Object.values(layers).flat();

function forbiddenImports(name) {
  const later = order.slice(order.indexOf(name) + 1);
  const patterns = [
    { group: ['@autopipe/*/src/*', '**/packages/*'], message: 'Import a package by its entry points.' },
  ];
  const forbid = (names, message) => patterns.push({ regex: `^@autopipe/(${names.join('|')})(/|$)`, message });
  if (later.length > 0) forbid(later, 'That package is in a higher layer: see docs/reference/architecture.md.');
  if (layers.apps.includes(name)) forbid([...layers.engine, ...layers.adapters], 'Apps import only the SDK.');
  if (layers.engine.includes(name)) patterns.push({ regex: '^node:', message: 'The engine runs in a browser too.' });
  return patterns;
}

const layerRules = order.map((name) => ({
  files: [`{packages,apps}/${name}/src/**/*.ts`],
  // The engine's few files for Node sit behind an export condition, or have an entry point of their own.
  ignores: [...tests, 'packages/core/src/{*-node,testing,worker}.ts', 'packages/core/src/pool/**'],
  rules: { 'no-restricted-imports': ['error', { patterns: forbiddenImports(name) }] },
}));

/** Public types take any string for a code, for users' own stages, so the compiler cannot hold our source to the lists. */
function unlistedCode(place, groups, others = []) {
  const known = [...groups.flatMap(({ codes }) => codes.map(({ code }) => code)), ...others];
  const literal = `Literal[value=/^[a-z-]+$/]:not([value=/^(${known.join('|')})$/])`;
  return { selector: place.replace('CODE', literal), message: 'List this code in packages/core/src/codes.ts.' };
}

/** A verdict and a Zod issue have a `code` too. */
const OTHER_CODES = ['better', 'no-better', 'untested', 'custom'];

export default defineConfig(
  globalIgnores(['**/dist', '**/generated', '**/.tools', '**/.turbo', '**/.scratch-*', 'docs/.vitepress/cache']),
  js.configs.recommended,
  tseslint.configs.strict,
  {
    languageOptions: { globals: globals.node },
    rules: {
      'no-eval': 'error',
      'no-new-func': 'error',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
    },
  },
  {
    files: ['{packages,apps}/*/src/**/*.ts', '{examples,bench}/src/**/*.ts', 'docs/playground/*.ts'],
    ignores: tests,
    extends: [tseslint.configs.strictTypeCheckedOnly],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
      // Indexing is unchecked, for the numeric loops' sake, so this rule would reject real bounds checks.
      '@typescript-eslint/no-unnecessary-condition': 'off',
    },
  },
  layerRules,
  {
    files: ['{packages,apps}/*/src/**/*.ts'],
    ignores: tests,
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts'],
      'import-x/resolver-next': [createNodeResolver({ extensionAlias: { '.js': ['.ts'] } })],
    },
    rules: {
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
      'no-restricted-syntax': [
        'error',
        {
          selector: 'VariableDeclarator[id.type="ArrayPattern"][init.type="ArrayExpression"]',
          message: 'Declare one name a line.',
        },
        unlistedCode('NewExpression[callee.name="AutopipeError"] > CODE:first-child', errorCodes),
        unlistedCode('Property[key.name="code"] > CODE', [...errorCodes, ...noticeCodes], OTHER_CODES),
      ],
    },
  },
  {
    files: ['packages/*/src/**/*internal.ts'],
    rules: {
      'no-restricted-syntax': [
        'error',
        { selector: 'ExportAllDeclaration', message: 'List what other packages use by name.' },
      ],
    },
  },
  // AssemblyScript has 64-bit integers.
  { files: ['packages/*/assembly/**/*.ts'], rules: { 'no-loss-of-precision': 'off' } },
  { files: tests, rules: { '@typescript-eslint/no-non-null-assertion': 'off' } },
);
