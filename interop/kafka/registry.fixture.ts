// A stand-in for a Schema Registry: the calls that Confluent's client and ours make, with no checks of compatibility.
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';

const missing = (code) => [404, { error_code: code, message: 'Not found' }];

export async function startRegistry() {
  const schemas = [];
  /** While `status` is set, it is the answer to everything. */
  const fault = { status: undefined, met: 0 };

  function answer(method, path, body) {
    const [kind, name, part, version] = path.split('/').slice(1).map(decodeURIComponent);
    if (kind === 'schemas') {
      const found = schemas.find(({ id, guid }) => (name === 'ids' ? String(id) : guid) === part);
      return found ? [200, found] : missing(40403);
    }
    const versions = schemas.filter(({ subject }) => subject === name);
    const found =
      method === 'GET'
        ? versions.at(version === 'latest' ? -1 : version - 1)
        : versions.find(({ schema }) => schema === body.schema);
    if (found) return [200, found];
    if (method === 'GET' || part !== 'versions') return missing(40401);
    const made = { ...body, subject: name, version: versions.length + 1, id: schemas.length + 1, guid: randomUUID() };
    schemas.push(made);
    return [200, made];
  }

  const server = createServer(async (request, response) => {
    const body = JSON.parse((await text(request)) || 'null');
    const isKnown = request.headers.authorization === `Basic ${btoa('key:secret')}`;
    const refusal = isKnown ? fault.status : 401;
    if (refusal) fault.met++;
    const [status, content] = refusal ? [refusal, {}] : answer(request.method, request.url.split('?')[0], body);
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(content));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const stop = () => void server.close().closeAllConnections();
  return { url: `http://127.0.0.1:${server.address().port}`, schemas, fault, stop };
}
