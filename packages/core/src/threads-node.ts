export { runOnThreads, threadCount, warmThreads } from './pool/pool.js';
export { runHere, share } from './pool/task.js';
export { availableParallelism as coreCount } from 'node:os';
