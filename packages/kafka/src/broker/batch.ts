import type { Batch } from '../loop.js';
import type { Message } from './committed.js';
import type { Assignment } from './member.js';
import type { Offsets } from './offsets.js';

/** Its records and messages are in the same order. */
export interface KafkaBatch extends Batch {
  readonly messages: readonly Message[];
  readonly assignment: Assignment;
  /** What to commit once the batch is delivered. */
  readonly offsets: Offsets;
}
