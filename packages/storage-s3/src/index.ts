export type { S3Options } from './client.js';
export { s3Store } from './store.js';
