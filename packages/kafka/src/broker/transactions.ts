// What the brokers know of transactions, and whether one's end has reached all that it wrote to.
import { setTimeout as sleep } from 'node:timers/promises';
import type { describeTransactionsV0, findCoordinatorV6, listTransactionsV0, metadataV12 } from '@platformatic/kafka';
import { kafkaClient } from './client.js';
import { hasCode, isUnsupported } from './failures.js';
import { ANY_BROKER, type Member } from './member.js';
import type { Settings } from './settings.js';

const { FindCoordinatorKeyTypes } = kafkaClient();

/** The latest transaction of one transactional id. */
export interface LastTransaction {
  readonly id: string;
  /** `ending` has its outcome, which is on its way to the partitions. `none` follows a takeover of the id. */
  readonly state: 'none' | 'open' | 'ending' | 'committed' | 'aborted';
  readonly startedAt: number;
}

const states = new Map<string, LastTransaction['state']>([
  ['Empty', 'none'],
  ['Dead', 'none'],
  ['Ongoing', 'open'],
  ['CompleteCommit', 'committed'],
  ['CompleteAbort', 'aborted'],
]);

/** A transaction mostly ends within a few milliseconds, so the waits start that short. */
const FIRST_WAIT_MS = 2;
/** The waits double up to this one. After that the stream connects afresh, and asks again. */
const LONGEST_WAIT_MS = 4096;

async function describe(member: Member, coordinator: number, id: string): Promise<LastTransaction | undefined> {
  try {
    const { transactionStates } = await member.request<
      describeTransactionsV0.DescribeTransactionsRequest,
      describeTransactionsV0.DescribeTransactionsResponse
    >('DescribeTransactions', coordinator, [id]);
    const [{ transactionState, transactionStartTimeMs }] = transactionStates;
    return { id, state: states.get(transactionState) ?? 'ending', startedAt: Number(transactionStartTimeMs) };
  } catch (error) {
    // Brokers before Kafka 3.0 cannot say.
    if (hasCode(error, 'TRANSACTIONAL_ID_NOT_FOUND') || isUnsupported(error)) return undefined;
    throw error;
  }
}

export async function coordinatorOf(member: Member, id: string): Promise<number> {
  const { coordinators } = await member.request<
    findCoordinatorV6.FindCoordinatorRequest,
    findCoordinatorV6.FindCoordinatorResponse
  >('FindCoordinator', ANY_BROKER, FindCoordinatorKeyTypes.TRANSACTION, [id]);
  return coordinators[0].nodeId;
}

/** An id's latest transaction, once it is no longer ending. `undefined` if the brokers know of none. */
export async function lastTransaction(
  member: Member,
  coordinator: number,
  id: string,
): Promise<LastTransaction | undefined> {
  for (let wait = FIRST_WAIT_MS; wait <= LONGEST_WAIT_MS; wait *= 2) {
    const last = await describe(member, coordinator, id);
    if (last?.state !== 'ending') return last;
    await sleep(wait);
  }
  throw new Error('A transaction is slow to end.');
}

/** Of every id that starts with the group's name, the most recent first. */
export async function groupTransactions(member: Member, { group }: Settings): Promise<LastTransaction[]> {
  const found: LastTransaction[] = [];
  for (const broker of member.currentMetadata?.brokers.keys() ?? []) {
    const { transactionStates } = await member.request<
      listTransactionsV0.ListTransactionsRequest,
      listTransactionsV0.ListTransactionsResponse
    >('ListTransactions', broker, [], [], -1n, null);
    for (const { transactionalId } of transactionStates) {
      const last = transactionalId.startsWith(`${group}.`) && (await describe(member, broker, transactionalId));
      if (last) found.push(last);
    }
  }
  return found.sort((a, b) => b.startedAt - a.startedAt);
}

/**
 * A text that changes whenever a partition of the two output topics changes or loses its leader. It fails while one
 * has none.
 */
export async function outputLeaders(member: Member, { to, deadLetter }: Settings): Promise<string> {
  const { topics } = await member.request<metadataV12.MetadataRequest, metadataV12.MetadataResponse>(
    'Metadata',
    ANY_BROKER,
    [to, deadLetter],
    false,
    false,
  );
  const leaders = topics.flatMap(({ name, partitions }) =>
    partitions.map(({ partitionIndex, leaderEpoch }) => `${name ?? ''}:${partitionIndex}@${leaderEpoch}`),
  );
  return leaders.sort().join();
}
