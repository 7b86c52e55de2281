export { runOnThreads, threadCount, warmThreads } from './pool/pool.js';
export { runHere, share } from './pool/task.js';
export { coreCount } from './pool/cores.js';
