// Loads the linked command: one script that holds every package, with the code that V8 compiled for it in the build.
// Finding and compiling the same code as modules takes about three times as long, in each thread. See ../link.js.
/* eslint-disable @typescript-eslint/no-require-imports */
const { existsSync, readFileSync } = require('node:fs');
const { createRequire } = require('node:module');
const { join } = require('node:path');
const { Script } = require('node:vm');

const SCRIPT = join(__dirname, '..', 'dist', 'linked.cjs');

/** The `require` of one of our packages, which finds that package's own dependencies. */
function requireOf(name) {
  if (name === '@autopipe/cli') return require;
  const isDirect = Object.hasOwn(require('../package.json').dependencies, name);
  return createRequire((isDirect ? require : requireOf('@autopipe/sdk')).resolve(name));
}

function readLinked() {
  const source = readFileSync(SCRIPT, 'latin1');
  // V8 would take code that it compiled for any script of this length, so the name holds the script's hash.
  const hash = source.slice('// '.length, source.indexOf('\n'));
  const compiledFile = join(__dirname, '..', 'dist', `linked-${hash}-${process.versions.v8}-${process.arch}.cache`);
  return { source, compiledFile };
}

/** If the compiled code was made under other V8 flags, V8 sets it aside and compiles the script anew. */
function runLinked({ source, compiledFile }) {
  const cachedData = existsSync(compiledFile) ? readFileSync(compiledFile) : undefined;
  const script = new Script(source, { filename: SCRIPT, cachedData });
  return { ...script.runInThisContext()(require, requireOf, join(__dirname, 'worker.js')), script };
}

module.exports = { readLinked, runLinked, SCRIPT };
