import { relay } from './broker/load-relay.js';
import { resolveSettings } from './broker/settings.js';
import type { KafkaOptions } from './kafka-options.js';
import { scoringLoop, type StreamOptions, type StreamTotals } from './loop.js';
import type { Predictor, StreamStatus } from './record-scorer.js';

export interface StreamKafkaOptions extends KafkaOptions, StreamOptions {
  /** Hears the lag and the time of the last progress every few seconds, also while the stream is stuck. */
  readonly onStatus?: (status: StreamStatus) => void;
}

/**
 * Scores the messages of one topic into another, until `signal` aborts. Offsets are committed only after the output is
 * acknowledged. Once it has started, it outlasts rebalances and broker outages.
 */
export async function streamKafka(model: Predictor, options: StreamKafkaOptions): Promise<StreamTotals> {
  const settings = resolveSettings(options);
  const loop = scoringLoop(model, options);
  const { registry, to } = settings;
  const codec =
    registry && new (await import('./schemas/registry-codec.js')).RegistryCodec(registry, to, model, options);
  function onStatus(status: StreamStatus): void {
    model.onStatus?.(status);
    options.onStatus?.(status);
  }
  await relay(settings, (batches) => loop.run(batches), { ...options, codec, onStatus });
  return loop.totals();
}
