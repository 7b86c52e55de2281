// `@autopipe/formats/record`: one JSON record at a time, for servers and streams. It loads none of the table readers.
export { parseRecord } from './json/parse.js';
export { stringifyRecord } from './json/serialize.js';
