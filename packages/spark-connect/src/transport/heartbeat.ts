// A frozen driver keeps its connection open and says nothing, just as a busy one does. Only asking tells them apart.
import { AutopipeError } from '@autopipe/core';
import { counted, quote } from '@autopipe/core/internal';
import { errorInfo, isCallError, type Channel } from './channel.js';

/** Spark gives up an operation that nobody has listened to for five minutes, so there is no use in waiting longer. */
const PATIENCE_SECONDS = 300;
const BEATS = 20;
const QUESTION = { action: { get: { texts: ['spark.sql.session.timeZone'] } } };

/** How long a driver may give no answer. */
export function patienceSeconds(): number {
  const given = process.env.AUTOPIPE_SPARK_TIMEOUT;
  if (!given) return PATIENCE_SECONDS;
  if (Number(given) >= 1 && Number(given) <= 86_400) return Number(given);
  throw new AutopipeError('bad-param', `AUTOPIPE_SPARK_TIMEOUT must be from 1 to 86400 seconds, not ${quote(given)}.`);
}

/**
 * Asks the driver a trifle now and then, and calls `onSilent` when it has not answered for `seconds`. It counts beats
 * and not time, so that a pause of this process is not held against the driver. Returns a function that stops it.
 */
export function startHeartbeat(
  channel: Channel,
  seconds: number,
  onSilent: (error: AutopipeError) => void,
): () => void {
  const stopping = new AbortController();
  let unanswered = 0;
  let isAsking = false;

  async function ask(): Promise<void> {
    isAsking = true;
    try {
      await channel.call('Config', QUESTION, { signal: stopping.signal, seconds: seconds / 4 });
      unanswered = 0;
    } catch (error) {
      // A refusal of Spark's own is an answer too.
      if (isCallError(error) && errorInfo(error)) unanswered = 0;
    }
    isAsking = false;
  }

  function beat(): void {
    if (++unanswered < BEATS) {
      if (!isAsking) void ask();
      return;
    }
    const silence = `Spark at ${channel.address.authority} has not answered for ${counted(seconds, 'second')}`;
    const advice =
      'Its driver may be frozen or out of memory, or the connection lost. AUTOPIPE_SPARK_TIMEOUT sets how long to wait.';
    onSilent(new AutopipeError('service-failed', `${silence}. ${advice}`));
  }

  const timer = setInterval(beat, (1000 * seconds) / BEATS).unref();
  return () => {
    clearInterval(timer);
    stopping.abort();
  };
}
