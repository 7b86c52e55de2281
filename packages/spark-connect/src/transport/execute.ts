// Runs one plan to its end, over as many streams as that takes.
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { status } from '@grpc/grpc-js';
import { isCallError, isDrop, type Channel } from './channel.js';
import type { ExecuteResponse, Plan } from './messages.js';

/** Spark ends each stream after two minutes. One that outlasts this lies on a connection that died without a word. */
const STREAM_SECONDS = 180;
const FAREWELL_SECONDS = 10;
const ONE_OPERATION = 3;

/** Tries again, ever more slowly, for as long as it is the connection that fails. The heartbeat ends that in time. */
export async function despiteDrops<T>(
  attempt: () => Promise<T>,
  signal?: AbortSignal,
  patienceMs = Infinity,
): Promise<T> {
  let waited = 0;
  for (let pause = 50; ; pause = Math.min(2 * pause, 5000)) {
    try {
      return await attempt();
    } catch (error) {
      signal?.throwIfAborted();
      if (!isDrop(error) || waited >= patienceMs) throw error;
    }
    await sleep(pause, undefined, { signal }).catch(() => signal?.throwIfAborted());
    waited += pause;
  }
}

export interface ExecuteOptions {
  readonly signal?: AbortSignal;
  /** Hears each response once, in order. */
  readonly onResponse: (response: ExecuteResponse) => void;
}

export async function execute(channel: Channel, plan: Plan, { signal, onResponse }: ExecuteOptions): Promise<void> {
  signal?.throwIfAborted();
  const operation = randomUUID();
  const state: { isSent: boolean; isComplete: boolean; lastResponse?: string } = { isSent: false, isComplete: false };

  function receive(response: ExecuteResponse): void {
    state.lastResponse = response.id ?? state.lastResponse;
    state.isComplete ||= response.complete !== undefined;
    onResponse(response);
  }

  async function listen(): Promise<void> {
    const { isSent, lastResponse } = state;
    const options = { signal, seconds: STREAM_SECONDS };
    state.isSent = true;
    try {
      if (isSent) {
        await channel.stream('ReattachExecute', { operation, lastResponse }, receive, options);
      } else {
        await channel.stream(
          'ExecutePlan',
          { operation, plan, options: [{ reattachable: { on: true } }] },
          receive,
          options,
        );
      }
    } catch (error) {
      if (state.isComplete) return;
      if (!isCallError(error)) throw error;
      // Only a plan that never arrived may be sent again.
      if (isSent && state.lastResponse === undefined && error.details.includes('OPERATION_NOT_FOUND')) {
        state.isSent = false;
      }
      // After a stream that brought something, the next is opened at once.
      else if (error.code !== status.DEADLINE_EXCEEDED && !(isDrop(error) && state.lastResponse !== lastResponse)) {
        throw error;
      }
    }
  }

  // These two only spare the server work: releasing the session does the same.
  const tell = (name: 'Interrupt' | 'ReleaseExecute', request: object): Promise<unknown> =>
    channel.isSilent
      ? Promise.resolve()
      : channel.call(name, { operation, ...request }, { seconds: FAREWELL_SECONDS }).catch(() => undefined);
  try {
    while (!state.isComplete) await despiteDrops(listen, signal);
  } catch (error) {
    if (!isCallError(error)) await tell('Interrupt', { scope: ONE_OPERATION });
    throw error;
  } finally {
    void tell('ReleaseExecute', { all: {} });
  }
}
