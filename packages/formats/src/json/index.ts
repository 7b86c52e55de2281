export { readJson, scanJson } from './read.js';
export { encodeJsonArray, encodeJsonLines } from './write.js';
