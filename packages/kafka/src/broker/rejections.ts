// A few bad records are the records' fault. When nearly all are refused, it is the topic, the model or the settings.
import { AutopipeError } from '@autopipe/core';
import { counted, option, phrase, phraseOf } from '@autopipe/core/internal';
import type { RecordOutcome } from '../record-scorer.js';

/** A batch is judged with the records before it, up to this many. More would be slower to see a change. */
const WINDOW = 100;
/** Fewer records than this say too little. */
const LEAST_RECORDS = 10;

/** Returns a function that takes each batch's outcomes before they are delivered, and throws to stop the stream. */
export function rejectionGuard(maxShare: number): (outcomes: readonly RecordOutcome[]) => void {
  let earlier: boolean[] = [];
  return (outcomes) => {
    const records = outcomes.filter(({ status }) => status !== 'skipped');
    const carried = earlier.slice(Math.max(0, earlier.length + records.length - WINDOW));
    const judged = [...carried, ...records.map(({ status }) => status === 'rejected')];
    earlier = judged.slice(-WINDOW);
    const last = records.findLast((outcome) => outcome.status === 'rejected');
    const refused = judged.filter(Boolean).length;
    if (!last || refused <= maxShare * judged.length) return;
    // That fault is the settings' for certain, however few records show it.
    if (judged.length < LEAST_RECORDS && last.error.code !== 'needs-registry') return;
    const message = phrase`${refused} of the latest ${counted(judged.length, 'record')} could not be scored, so the stream stops without committing its batch. The last: ${phraseOf(last.error)} To send them to the dead-letter topic all the same, pass ${option('maxRejectedShare', 1)}.`;
    throw new AutopipeError('mostly-rejected', message, last.error.details, { cause: last.error });
  };
}
