// The group's offsets, which are the stream's only checkpoint.
import type { offsetCommitV9, offsetFetchV9, txnOffsetCommitV4 } from '@platformatic/kafka';
import { kafkaClient } from './client.js';
import { answerIn, hasCode } from './failures.js';
import type { Assignment, Member } from './member.js';
import type { Settings } from './settings.js';

const { FetchIsolationLevels, ListOffsetTimestamps } = kafkaClient();

/** For each partition, the offset to read next. */
export type Offsets = Map<number, bigint>;

export interface TransactionIdentity {
  readonly id: string;
  readonly producerId: bigint;
  readonly producerEpoch: number;
}

const edges = {
  earliest: { timestamp: ListOffsetTimestamps.EARLIEST },
  /** Where the oldest open transaction starts, if there is one. */
  latest: { timestamp: ListOffsetTimestamps.LATEST, isolationLevel: FetchIsolationLevels.READ_COMMITTED },
  written: { timestamp: ListOffsetTimestamps.LATEST, isolationLevel: FetchIsolationLevels.READ_UNCOMMITTED },
};

/** By partition. */
export async function edgeOffsets(member: Member, topic: string, edge: keyof typeof edges): Promise<bigint[]> {
  return (await member.listOffsets({ topics: [topic], ...edges[edge] })).get(topic) ?? [];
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
  } else {
    await member.request<offsetCommitV9.OffsetCommitRequest, unknown>(
      'OffsetCommit',
      coordinatorId,
      groupId,
      ...membership,
    );
  }
}

/** Kafka's `UNSTABLE_OFFSET_COMMIT`. */
const UNSTABLE = 88;

export interface GroupOffsets {
  readonly committed: Offsets;
  /** The partitions whose offsets an unfinished transaction holds. Its outcome decides where they stand. */
  readonly held: readonly number[];
}

/** Unless `stable`, a transaction that holds an offset is overlooked, and the one before it is given. */
export async function groupOffsets(
  member: Member,
  topic: string,
  partitions: readonly number[],
  stable = true,
): Promise<GroupOffsets> {
  const topics = [{ name: topic, partitionIndexes: [...partitions] }];
  const group = { groupId: member.groupId, memberId: null, memberEpoch: -1, topics };
  const { groups } = await member
    .request<offsetFetchV9.OffsetFetchRequest, offsetFetchV9.OffsetFetchResponse>(
      'OffsetFetch',
      member.coordinatorId,
      [group],
      stable,
    )
    .catch((error: unknown) => {
      if (!hasCode(error, 'UNSTABLE_OFFSET_COMMIT')) throw error;
      const answer = answerIn(error, 'groups') as offsetFetchV9.OffsetFetchResponse;
      const codes = answer.groups.flatMap((one) => [one, ...one.topics.flatMap((each) => each.partitions)]);
      // A later try may have failed in another way, and then the answer says nothing of the offsets.
      if (codes.some(({ errorCode }) => errorCode !== 0 && errorCode !== UNSTABLE)) throw error;
      return answer;
    });
  const found = groups[0].topics.flatMap((each) => each.partitions);
  const known = found.filter(({ committedOffset }) => committedOffset >= 0n);
  return {
    committed: new Map(known.map(({ partitionIndex, committedOffset }) => [partitionIndex, committedOffset])),
    held: found.filter(({ errorCode }) => errorCode === UNSTABLE).map(({ partitionIndex }) => partitionIndex),
  };
}

/** Where each partition of an assignment starts, given the offsets that the group has. */
export async function startingOffsets(
  member: Member,
  { from, startAt }: Settings,
  assignment: Assignment,
  committed: Offsets,
): Promise<Offsets> {
  const fresh = assignment.partitions.filter((partition) => !committed.has(partition));
  if (fresh.length === 0) return committed;
  const ends = await edgeOffsets(member, from, startAt);
  const starts = new Map(fresh.map((partition) => [partition, ends[partition]]));
  // "Latest" moves, so a restart before the first commit would skip what came in between.
  if (startAt === 'latest') await commitOffsets(member, from, assignment, starts);
  return new Map([...committed, ...starts]);
}
