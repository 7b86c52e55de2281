import type { fetchV17, KafkaRecord } from '@platformatic/kafka';

export interface Message {
  readonly partition: number;
  readonly offset: bigint;
  readonly key: Buffer | null;
  readonly value: Buffer | null;
  readonly headers: KafkaRecord['headers'];
}

const TRANSACTIONAL = 1 << 4;
const CONTROL = 1 << 5;
const ABORT_MARKER = 0;

/**
 * The messages of a fetch that a read-committed consumer sees from `position` on, and the offset to fetch next. A
 * producer's batches are aborted from a first offset, which the broker lists, until its next abort marker.
 */
export function committedMessages(
  {
    partitionIndex: partition,
    records = [],
    abortedTransactions,
  }: Pick<fetchV17.FetchResponsePartition, 'partitionIndex' | 'records' | 'abortedTransactions'>,
  position: bigint,
): { messages: Message[]; next: bigint } {
  const upcoming = abortedTransactions.toSorted((a, b) => Number(b.firstOffset - a.firstOffset));
  const aborting = new Set<bigint>();
  const messages: Message[] = [];
  let next = position;
  for (const batch of records) {
    const last = batch.firstOffset + BigInt(batch.lastOffsetDelta);
    if (last >= next) next = last + 1n;
    for (let first = upcoming.at(-1); first && first.firstOffset <= last; first = upcoming.at(-1)) {
      aborting.add(first.producerId);
      upcoming.pop();
    }
    if (batch.attributes & CONTROL) {
      if (batch.records.at(0)?.key?.readInt16BE(2) === ABORT_MARKER) aborting.delete(batch.producerId);
    } else if (!(batch.attributes & TRANSACTIONAL && aborting.has(batch.producerId))) {
      for (const { offsetDelta, key, value, headers } of batch.records) {
        const offset = batch.firstOffset + BigInt(offsetDelta);
        if (offset >= position) messages.push({ partition, offset, key, value, headers });
      }
    }
  }
  return { messages, next };
}
