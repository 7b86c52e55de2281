// The Kafka client, which a small install lacks. Its low-level parts are used, so its version is pinned.
import { notInstalled } from '@autopipe/core/internal';
import type * as Kafka from '@platformatic/kafka';

const VERSION = '1.35.0';

let loaded: typeof Kafka | undefined;

/** Must be awaited before importing any module that calls `kafkaClient`, since those extend its classes. */
export async function loadKafkaClient(): Promise<void> {
  loaded ??= await import('@platformatic/kafka').catch(notInstalled('Kafka', '@platformatic/kafka', VERSION));
}

export function kafkaClient(): typeof Kafka {
  if (!loaded) throw new Error('The Kafka client is not loaded yet.');
  return loaded;
}
