import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { createServer as createTlsServer } from 'node:tls';

export interface Proxy {
  readonly port: number;
  /** Destroys every open connection. New ones are still taken. */
  cut(): void;
  /** Keeps every connection open and passes nothing on, as a stopped process does. */
  freeze(): void;
  close(): Promise<void>;
}

/** Relays a free loopback port to another. With `tls` it ends TLS, as the gateway before a real cluster does. */
export async function startProxy(target: number, tls?: { key: Buffer; cert: Buffer }): Promise<Proxy> {
  const open = new Set<Socket>();
  let isFrozen = false;
  function relay(client: Socket): void {
    if (isFrozen) return void open.add(client.on('error', () => undefined));
    const upstream = connect(target, '127.0.0.1');
    for (const [from, to] of [
      [client, upstream],
      [upstream, client],
    ]) {
      open.add(from.setNoDelay());
      from
        .on('error', () => to.destroy())
        .on('close', () => {
          open.delete(from);
          to.destroy();
        })
        .pipe(to);
    }
  }
  const server = tls ? createTlsServer({ ...tls, ALPNProtocols: ['h2'] }, relay) : createServer(relay);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const cut = (): void => open.forEach((socket) => socket.destroy());
  function freeze(): void {
    isFrozen = true;
    open.forEach((socket) => socket.unpipe());
  }
  async function close(): Promise<void> {
    server.close();
    cut();
    await once(server, 'close');
  }
  return { port: (server.address() as AddressInfo).port, cut, freeze, close };
}
