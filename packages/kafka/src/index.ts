export type { KafkaOptions, SaslOptions } from './kafka-options.js';
export { scoreJsonLines, type JsonLinesOptions } from './lines.js';
export { scoreStream, type BatchSummary, type StreamOptions, type StreamResult, type StreamTotals } from './loop.js';
export type { Predictor, RecordOutcome, StreamRecord, StreamStatus } from './record-scorer.js';
export type { SchemaRegistryOptions } from './schemas/options.js';
export { streamKafka, type StreamKafkaOptions } from './stream-kafka.js';
