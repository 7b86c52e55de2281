// Two faults of a restarting broker that the client would throw from inside a callback, where nothing can catch them.
import { NetworkError, type ConnectionPool } from '@platformatic/kafka';

/** For a broker that the cluster's list lacks at the moment. */
export const absentBroker = (): Error => new NetworkError('A broker is not in the cluster at present.');

/** A connection that breaks during a login emits two errors, and the pool listens for one. The request fails anyway. */
export function hearAllErrors(pool: ConnectionPool): void {
  pool.on('connecting', ({ connection }) => connection.on('error', () => undefined));
}
