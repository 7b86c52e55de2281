// For the command, which is linked into one script with every package's tasks. It is not public.
export { startWorkersFrom } from './pool/pool.js';
export { serveTasks } from './pool/serve.js';
