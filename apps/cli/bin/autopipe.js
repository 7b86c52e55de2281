#!/usr/bin/env node
// This folder is CommonJS, which spares each thread the start of Node's loader of ES modules.
/* eslint-disable @typescript-eslint/no-require-imports */
const { existsSync } = require('node:fs');
const { readLinked, runLinked } = require('./linked.js');

// These use a package that is not linked, or a module of the user's. It must meet the same classes as it imports.
const UNLINKED_COMMANDS = ['serve', 'stream'];
const UNLINKED_FLAGS = /^--(?:engine|html|stages)\b/;

async function loadModules() {
  // From Node 22.8 on, compiled code is kept between runs. Worker threads find the cache through the variable.
  const cache = require('node:module').enableCompileCache?.();
  if (cache?.directory) process.env.NODE_COMPILE_CACHE ??= cache.directory;
  // `require` loads the same modules as `import`, but without waiting on the thread pool for each file.
  return process.features.require_module ? require('../dist/main.js') : import('../dist/main.js');
}

/** The linked script is the quicker only on the version of Node that built it. */
function loadCommand(args) {
  if (UNLINKED_COMMANDS.includes(args[0]) || args.some((arg) => UNLINKED_FLAGS.test(arg))) return loadModules();
  const linked = readLinked();
  return existsSync(linked.compiledFile) ? runLinked(linked).loadCommand() : loadModules();
}

const args = process.argv.slice(2);
loadCommand(args).then(({ main }) => main(args));
