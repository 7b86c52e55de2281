import { AsyncByteQueue, RecordBatchFileWriter, RecordBatchStreamWriter } from 'apache-arrow';
import type { Batches, SourceOptions } from '../source.js';
import { shapedBatches } from '../typed/output-shape.js';
import { recordBatch } from './to-arrow.js';

/** Arrow's own queue cannot be emptied between batches without waiting for more. */
class Sink extends AsyncByteQueue {
  readonly chunks: Uint8Array[] = [];

  override write(chunk: Uint8Array): void {
    this.chunks.push(chunk);
  }
}

/** Text is written plain, because the file format allows only one dictionary for all batches. */
export async function* encodeArrow(
  batches: Batches,
  asFile: boolean,
  { onNotice }: SourceOptions,
): AsyncIterable<Uint8Array> {
  const sink = new Sink();
  const writer = (asFile ? new RecordBatchFileWriter() : new RecordBatchStreamWriter()).reset(sink);
  for await (const batch of shapedBatches(batches, onNotice)) {
    writer.write(recordBatch(batch, false));
    yield Buffer.concat(sink.chunks.splice(0));
  }
  writer.finish();
  yield Buffer.concat(sink.chunks);
}
