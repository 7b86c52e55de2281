export { serveMetrics } from './monitoring.js';
export type { Limits, ListenOptions, ServeOptions } from './options.js';
export { serve, type Server } from './serve.js';
