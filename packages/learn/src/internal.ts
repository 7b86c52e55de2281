// Shared between Autopipe's own packages. It is not public: any release may change it.
export * from './linear/internal.js';
export * from './trees/internal.js';
