export type { BoosterOptions } from './booster.js';
export { isBoosterFile, readBoosterModel } from './read.js';
