// Shared between Autopipe's own packages. It is not public: any release may change it.
export { lentChunks, withOpenFile } from './local.js';
export { below, listFiles } from './store.js';
export { writeFailureCode } from './failures.js';
export { hasEnded, withTemporary } from './temporary.js';
