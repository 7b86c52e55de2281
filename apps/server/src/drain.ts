import { once } from 'node:events';
import type { Server } from 'node:http';
import { Server as SocketServer, type Socket } from 'node:net';

const SWEEP_MS = 50;

/**
 * Returns a function that stops taking connections, and ends the others as they fall idle, or after `patienceMs`.
 * Node's own `close` would cut off an answer that a slow client is still reading, and stops timing requests out.
 */
export function drainer(server: Server, patienceMs: number): () => Promise<void> {
  const sockets = new Set<Socket>();
  server.on('connection', (socket: Socket) => sockets.add(socket.once('close', () => sockets.delete(socket))));

  function sweep(): void {
    // Browsers open connections in advance. Node does not count one as idle until it has carried a request.
    for (const socket of sockets) if (socket.bytesRead === 0) socket.destroy();
    if ([...sockets].every(({ writableLength }) => writableLength === 0)) server.closeIdleConnections();
  }

  return async () => {
    const timers = [setInterval(sweep, SWEEP_MS), setTimeout(() => server.closeAllConnections(), patienceMs)];
    await once(SocketServer.prototype.close.call(server), 'close');
    timers.forEach(clearTimeout);
  };
}
