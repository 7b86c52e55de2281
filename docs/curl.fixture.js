// The part of curl that the pages use, so that their test needs only Node. Any other flag is an error.
import { readFileSync, writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    silent: { type: 'boolean', short: 's' },
    header: { type: 'string', short: 'H', multiple: true, default: [] },
    data: { type: 'string', short: 'd' },
    'data-binary': { type: 'string' },
    output: { type: 'string', short: 'o' },
  },
});
const url = new URL(`http://${positionals[0]}`);
if (url.hostname !== '127.0.0.1') throw new Error(`${url} is not the page's own server.`);

const data = values.data ?? values['data-binary'];
const response = await fetch(url, {
  method: data === undefined ? 'GET' : 'POST',
  headers: values.header.map((header) => header.split(': ')),
  body: data?.startsWith('@') ? readFileSync(data.slice(1)) : data,
});
const text = await response.text();
if (values.output) writeFileSync(values.output, text);
else process.stdout.write(text);
