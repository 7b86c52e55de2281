#!/usr/bin/env node
import { createRequire } from 'node:module';

// `require` loads the same modules as `import`, but without waiting on the thread pool for each file.
if (process.features.require_module) createRequire(import.meta.url)('../dist/main.js');
else await import('../dist/main.js');
