// Guards against what the client does when a broker restarts or hangs.
import type { ConnectionPool } from '@platformatic/kafka';
import { kafkaClient } from './client.js';

const { NetworkError } = kafkaClient();

/** For a broker that the cluster's list lacks at the moment. The client would throw from inside a callback. */
export const absentBroker = (): Error => new NetworkError('A broker is not in the cluster at present.');

/** A connection that breaks during a login emits two errors, and the pool listens for one. The request fails anyway. */
export function hearAllErrors(pool: ConnectionPool): void {
  pool.on('connecting', ({ connection }) => connection.on('error', () => undefined));
}

/** The client's `close` waits for the broker, which first answers what is pending, and may never answer at all. */
export async function closeAtOnce(pool: ConnectionPool, close: () => Promise<void>): Promise<void> {
  const sockets = Array.from(pool, ([, connection]) => connection.socket);
  const closing = close();
  for (const socket of sockets) socket.destroy();
  await Promise.allSettled([closing]);
}
