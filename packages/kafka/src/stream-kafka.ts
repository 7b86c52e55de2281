import { settle, type KafkaOptions } from './broker/settings.js';
import { scoringLoop, type StreamOptions, type StreamTotals } from './loop.js';
import type { Predictor } from './record-scorer.js';

export interface StreamKafkaOptions extends KafkaOptions, StreamOptions {}

/**
 * Scores the JSON messages of one topic into another, until `signal` aborts. Offsets are committed only after the
 * output is acknowledged. Once it has started, it outlasts rebalances and broker outages.
 */
export async function streamKafka(model: Predictor, options: StreamKafkaOptions): Promise<StreamTotals> {
  const settings = settle(options);
  const loop = scoringLoop(model, options);
  // The client takes long to load, and no other stream needs it.
  const { relay } = await import('./broker/relay.js');
  await relay(settings, (batches) => loop.run(batches), options);
  return loop.totals();
}
