// The group's offsets, which are the stream's only checkpoint.
import { setTimeout as sleep } from 'node:timers/promises';
import {
  ListOffsetTimestamps,
  type offsetCommitV9,
  type offsetFetchV9,
  type txnOffsetCommitV4,
} from '@platformatic/kafka';
import { hasCode } from './failures.js';
import type { Assignment, Member } from './member.js';
import type { Settings } from './settings.js';

/** For each partition, the offset to read next. */
export type Offsets = Map<number, bigint>;

export interface TransactionIdentity {
  readonly id: string;
  readonly producerId: bigint;
  readonly producerEpoch: number;
}

export async function edgeOffsets(member: Member, topic: string, edge: Settings['startAt']): Promise<bigint[]> {
  const timestamp = edge === 'earliest' ? ListOffsetTimestamps.EARLIEST : ListOffsetTimestamps.LATEST;
  return (await member.listOffsets({ topics: [topic], timestamp })).get(topic) ?? [];
}

/** The broker refuses a commit from a generation that is over, which keeps a stale member from doing harm. */
export async function commitOffsets(
  member: Member,
  topic: string,
  { generationId, memberId }: Assignment,
  offsets: Offsets,
  transaction?: TransactionIdentity,
): Promise<void> {
  const { groupId, groupInstanceId, coordinatorId } = member;
  const partitions = [...offsets].map(([partitionIndex, committedOffset]) => ({
    partitionIndex,
    committedOffset,
    committedLeaderEpoch: -1,
    committedMetadata: null,
  }));
  const membership = [generationId, memberId, groupInstanceId, [{ name: topic, partitions }]] satisfies [
    number,
    string,
    string | null,
    object[],
  ];
  if (transaction) {
    const { id, producerId, producerEpoch } = transaction;
    await member.request<txnOffsetCommitV4.TxnOffsetCommitRequest, unknown>(
      'TxnOffsetCommit',
      coordinatorId,
      id,
      groupId,
      producerId,
      producerEpoch,
      ...membership,
    );
  } else
    await member.request<offsetCommitV9.OffsetCommitRequest, unknown>(
      'OffsetCommit',
      coordinatorId,
      groupId,
      ...membership,
    );
}

/** Waits for any transaction that holds offsets of these partitions, since its outcome decides where to start. */
async function stableOffsets(
  member: Member,
  topic: string,
  { partitions, ended }: Assignment,
): Promise<Offsets | undefined> {
  const group = {
    groupId: member.groupId,
    memberId: null,
    memberEpoch: -1,
    topics: [{ name: topic, partitionIndexes: [...partitions] }],
  };
  while (!ended.aborted) {
    try {
      const { groups } = await member.request<offsetFetchV9.OffsetFetchRequest, offsetFetchV9.OffsetFetchResponse>(
        'OffsetFetch',
        member.coordinatorId,
        [group],
        true,
      );
      const found = groups[0].topics
        .flatMap((each) => each.partitions)
        .filter(({ committedOffset }) => committedOffset >= 0n);
      return new Map(found.map(({ partitionIndex, committedOffset }) => [partitionIndex, committedOffset]));
    } catch (error) {
      if (!hasCode(error, 'UNSTABLE_OFFSET_COMMIT')) throw error;
      await sleep(100);
    }
  }
  return undefined;
}

/** Where each partition of an assignment starts; `undefined` if the assignment ends first. */
export async function startingOffsets(
  member: Member,
  { from, startAt }: Settings,
  assignment: Assignment,
): Promise<Offsets | undefined> {
  if (assignment.partitions.length === 0) return new Map();
  const offsets = await stableOffsets(member, from, assignment);
  const fresh = assignment.partitions.filter((partition) => !offsets?.has(partition));
  if (!offsets || fresh.length === 0) return offsets;
  const edges = await edgeOffsets(member, from, startAt);
  const starts = new Map(fresh.map((partition) => [partition, edges[partition]]));
  // "Latest" moves, so a restart before the first commit would skip what came in between.
  if (startAt === 'latest') await commitOffsets(member, from, assignment, starts);
  return new Map([...offsets, ...starts]);
}
