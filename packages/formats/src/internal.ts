// Shared between Autopipe's own packages. It is not public: any release may change it.
export { download } from './bytes/download.js';
export { retyped } from './table/retype.js';
