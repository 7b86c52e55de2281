import { once } from 'node:events';
import { createServer, request as forward } from 'node:http';
import { connect } from 'node:net';
import { onTestFinished } from 'vitest';

/** A forward proxy that wants a login, and leads every host name to this machine's loopback. */
export async function startForwardProxy(login) {
  const asked = [];
  const isKnown = ({ headers }) => headers['proxy-authorization'] === `Basic ${btoa(login)}`;
  const server = createServer((request, response) => {
    if (!isKnown(request)) return void response.writeHead(407).end();
    asked.push(`${request.method} ${request.url}`);
    const { port, pathname: path } = new URL(request.url);
    const onward = forward({ host: '127.0.0.1', port, path, method: request.method }, (answer) =>
      answer.pipe(response.writeHead(answer.statusCode)),
    );
    request.pipe(onward);
  });
  server.on('connect', (request, socket) => {
    socket.on('error', () => undefined);
    if (!isKnown(request)) return void socket.end('HTTP/1.1 407 Proxy Authentication Required\r\n\r\n');
    asked.push(`CONNECT ${request.url}`);
    const upstream = connect(Number(request.url.split(':').at(-1)), '127.0.0.1').on('error', () => socket.destroy());
    socket.write('HTTP/1.1 200 OK\r\n\r\n');
    socket.pipe(upstream).pipe(socket);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return { authority: `127.0.0.1:${server.address().port}`, asked };
}
