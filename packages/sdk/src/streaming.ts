// This loads no Kafka client: `streamKafka` does that when it is called.
export {
  scoreJsonLines,
  scoreStream,
  streamKafka,
  type BatchSummary,
  type JsonLinesOptions,
  type KafkaOptions,
  type Predictor,
  type RecordOutcome,
  type SaslOptions,
  type SchemaRegistryOptions,
  type StreamKafkaOptions,
  type StreamOptions,
  type StreamRecord,
  type StreamResult,
  type StreamStatus,
  type StreamTotals,
} from '@autopipe/kafka';
