#!/usr/bin/env node
import module from 'node:module';

// From Node 22.8 on, compiled code is kept between runs. Worker threads find the cache through the variable.
const cache = module.enableCompileCache?.();
if (cache?.directory) process.env.NODE_COMPILE_CACHE ??= cache.directory;

// `require` loads the same modules as `import`, but without waiting on the thread pool for each file.
if (process.features.require_module) module.createRequire(import.meta.url)('../dist/main.js');
else await import('../dist/main.js');
