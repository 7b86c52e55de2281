import type { ThreadTask } from '@autopipe/core/threads';
import type { TreeEnsemble } from '../ensemble.js';
import { boost } from './boosting.js';
import { growForest } from './forest.js';
import type { Job } from './job.js';
import { openKernel } from './kernel.js';

/** How many times a fit reports its progress, at most. */
const REPORTS = 50;

/** One thread's part of a fit. */
export const growTrees: ThreadTask<Job, TreeEnsemble> = {
  name: 'growTrees',
  from: import.meta.url,
  run(job, context) {
    const { ensemble, rounds } = job;
    const kernel = openKernel(job);
    let reported = 0;
    const progress = (done: number): void => {
      if (job.thread > 0 || done - reported < rounds / REPORTS || done === rounds) return;
      context.progress((reported = done), rounds);
    };
    return ensemble.method === 'forest'
      ? growForest(kernel, job, ensemble, progress)
      : boost(kernel, job, ensemble, progress);
  },
};
