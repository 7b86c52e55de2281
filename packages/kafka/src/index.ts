export type { KafkaOptions, SaslOptions } from './broker/settings.js';
export { scoreJsonLines, type JsonLinesOptions } from './lines.js';
export { scoreStream, type BatchSummary, type StreamOptions, type StreamResult, type StreamTotals } from './loop.js';
export type { Predictor, RecordOutcome, StreamRecord } from './record-scorer.js';
export { streamKafka, type StreamKafkaOptions } from './stream-kafka.js';
