import { loadKafkaClient } from './client.js';
import type * as Relay from './relay.js';

/** Loads the client, which takes long and which no other stream needs, and then relays. */
export const relay: typeof Relay.relay = async (...args) => {
  await loadKafkaClient();
  return (await import('./relay.js')).relay(...args);
};
